(define (problem p1) (:domain greenhouse)
  (:objects p1 p2 - plant)
  (:init (at p1) (next p1 p2) (dry p1))
  (:goal (and (at-the-door) (forall (?p - plant) (and (not (dry ?p)) (not (drowned ?p)))))))
