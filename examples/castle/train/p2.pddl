(define (problem p2)
  (:domain castle)
  (:objects
    hall kitchen tower cellar - room door1 door2 door3 - door key1 key2 key3 - key)
  (:init
    (joins door1 hall kitchen) (joins door1 kitchen hall) (joins door2 kitchen tower)
    (joins door2 tower kitchen) (joins door3 tower cellar) (joins door3 cellar tower)
    (fits key1 door1) (lies key1 hall) (fits key2 door2) (lies key2 hall) (fits key3 door3)
    (lies key3 kitchen) (in hall))
  (:goal (and
    (lit cellar))))
