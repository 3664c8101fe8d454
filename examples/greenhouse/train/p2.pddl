(define (problem p2) (:domain greenhouse)
  (:objects p1 p2 p3 - plant)
  (:init (at p1) (next p1 p2) (next p2 p3) (dry p2) (dry p3))
  (:goal (and (at-the-door) (forall (?p - plant) (and (not (dry ?p)) (not (drowned ?p)))))))
