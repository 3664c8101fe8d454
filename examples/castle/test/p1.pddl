(define (problem p1)
  (:domain castle)
  (:objects
    room0 room1 room2 room3 room4 room5 room6 room7 room8 room9 room10 room11 room12 room13 room14
    room15 - room door1 door2 door3 door4 door5 door6 door7 door8 door9 door10 door11 door12
    door13 door14 door15 - door key1 key2 key3 key5 key6 key8 key9 key10 key11 key13 key14 key15
    - key)
  (:init
    (joins door1 room0 room1) (joins door1 room1 room0) (joins door2 room0 room2)
    (joins door2 room2 room0) (joins door3 room1 room3) (joins door3 room3 room1)
    (joins door4 room0 room4) (joins door4 room4 room0) (joins door5 room4 room5)
    (joins door5 room5 room4) (joins door6 room5 room6) (joins door6 room6 room5)
    (joins door7 room6 room7) (joins door7 room7 room6) (joins door8 room7 room8)
    (joins door8 room8 room7) (joins door9 room6 room9) (joins door9 room9 room6)
    (joins door10 room6 room10) (joins door10 room10 room6) (joins door11 room10 room11)
    (joins door11 room11 room10) (joins door12 room8 room12) (joins door12 room12 room8)
    (joins door13 room12 room13) (joins door13 room13 room12) (joins door14 room13 room14)
    (joins door14 room14 room13) (joins door15 room11 room15) (joins door15 room15 room11)
    (open door4) (open door7) (open door12) (fits key1 door1) (lies key1 room0) (fits key2 door2)
    (lies key2 room1) (fits key3 door3) (lies key3 room2) (fits key5 door5) (lies key5 room4)
    (fits key6 door6) (lies key6 room3) (fits key8 door8) (lies key8 room5) (fits key9 door9)
    (lies key9 room6) (fits key10 door10) (lies key10 room7) (fits key11 door11)
    (lies key11 room10) (fits key13 door13) (lies key13 room10) (fits key14 door14)
    (lies key14 room12) (fits key15 door15) (lies key15 room14) (in room0))
  (:goal (and
    (lit room15) (lit room7) (lit room12))))
