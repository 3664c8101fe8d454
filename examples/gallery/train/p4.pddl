(define (problem gallery-4)
  (:domain gallery)
  (:objects h1 h2 h3 h4 h5 - hall k1 k2 - key s1 s2 s3 - switch)
  (:init
    (guard-in h1) (door h1 h2) (door h2 h3) (door h3 h4) (door h4 h5) (lies k1 h5) (lies k2 h2)
    (mounted s1 h1) (fits k1 s1) (mounted s2 h2) (unlocked s2) (mounted s3 h5) (unlocked s3)
    (feeds s2 h1) (has-painting h1) (feeds s2 h2) (has-painting h2) (feeds s2 h3)
    (has-painting h3) (feeds s1 h4) (feeds s3 h5))
  (:goal (forall (?h - hall) (imply (has-painting ?h) (lit ?h)))))
