(define (problem p4)
  (:domain castle)
  (:objects
    hall kitchen tower cellar chapel attic vault - room door1 door2 door3 door4 door5 door6 - door
    key1 key3 key4 key5 key6 - key)
  (:init
    (joins door1 hall kitchen) (joins door1 kitchen hall) (joins door2 kitchen tower)
    (joins door2 tower kitchen) (joins door3 hall cellar) (joins door3 cellar hall)
    (joins door4 cellar chapel) (joins door4 chapel cellar) (joins door5 tower attic)
    (joins door5 attic tower) (joins door6 chapel vault) (joins door6 vault chapel)
    (open door2) (fits key1 door1) (lies key1 hall) (fits key3 door3) (lies key3 tower)
    (fits key4 door4) (lies key4 kitchen) (fits key5 door5) (lies key5 chapel) (fits key6 door6)
    (lies key6 attic) (in hall))
  (:goal (and
    (lit vault) (lit attic))))
