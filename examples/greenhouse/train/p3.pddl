(define (problem p3) (:domain greenhouse)
  (:objects p1 p2 p3 p4 - plant)
  (:init (at p1) (next p1 p2) (next p2 p3) (next p3 p4) (dry p1) (dry p4))
  (:goal (and (at-the-door) (forall (?p - plant) (and (not (dry ?p)) (not (drowned ?p)))))))
