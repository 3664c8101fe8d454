(define (problem p4) (:domain greenhouse)
  (:objects p1 p2 p3 p4 p5 - plant)
  (:init (at p1) (next p1 p2) (next p2 p3) (next p3 p4) (next p4 p5) (dry p3) (dry p5))
  (:goal (and (at-the-door) (forall (?p - plant) (and (not (dry ?p)) (not (drowned ?p)))))))
