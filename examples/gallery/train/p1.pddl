(define (problem gallery-1)
  (:domain gallery)
  (:objects h1 h2 h3 - hall k1 - key s1 - switch)
  (:init
    (guard-in h2) (door h1 h2) (door h2 h3) (lies k1 h1) (mounted s1 h1) (fits k1 s1) (feeds s1 h1)
    (feeds s1 h2) (feeds s1 h3) (has-painting h3))
  (:goal (forall (?h - hall) (imply (has-painting ?h) (lit ?h)))))
