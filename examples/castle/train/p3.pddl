(define (problem p3)
  (:domain castle)
  (:objects
    hall kitchen tower cellar chapel - room door1 door2 door3 door4 - door key1 key2 key3 key4
    - key)
  (:init
    (joins door1 hall kitchen) (joins door1 kitchen hall) (joins door2 hall tower)
    (joins door2 tower hall) (joins door3 kitchen cellar) (joins door3 cellar kitchen)
    (joins door4 tower chapel) (joins door4 chapel tower)
    (fits key1 door1) (lies key1 hall) (fits key2 door2) (lies key2 kitchen) (fits key3 door3)
    (lies key3 tower) (fits key4 door4) (lies key4 cellar) (in hall))
  (:goal (and
    (lit chapel) (lit kitchen))))
