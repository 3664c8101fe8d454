(define (problem gallery-3)
  (:domain gallery)
  (:objects h1 h2 h3 h4 - hall k1 - key s1 s2 - switch)
  (:init
    (guard-in h4) (door h1 h2) (door h2 h3) (door h1 h4) (lies k1 h4) (mounted s1 h3) (fits k1 s1)
    (mounted s2 h3) (fits k1 s2) (feeds s2 h1) (has-painting h1) (feeds s1 h2) (feeds s1 h3)
    (has-painting h3) (feeds s1 h4) (has-painting h4))
  (:goal (forall (?h - hall) (imply (has-painting ?h) (lit ?h)))))
