(define (problem p1)
  (:domain castle)
  (:objects
    hall kitchen tower - room arch gate - door brass - key)
  (:init
    (joins arch hall kitchen) (joins arch kitchen hall) (joins gate hall tower)
    (joins gate tower hall)
    (open arch) (fits brass gate) (lies brass kitchen) (in hall))
  (:goal (and
    (lit tower))))
