(define (problem p2)
  (:domain castle)
  (:objects
    room0 room1 room2 room3 room4 room5 room6 room7 room8 room9 room10 room11 room12 room13 room14
    room15 room16 room17 room18 room19 room20 room21 room22 room23 room24 room25 room26 room27
    room28 room29 room30 room31 room32 room33 room34 room35 room36 room37 room38 room39 room40
    - room door1 door2 door3 door4 door5 door6 door7 door8 door9 door10 door11 door12 door13
    door14 door15 door16 door17 door18 door19 door20 door21 door22 door23 door24 door25 door26
    door27 door28 door29 door30 door31 door32 door33 door34 door35 door36 door37 door38 door39
    door40 - door key2 key3 key4 key6 key7 key8 key9 key10 key11 key12 key13 key15 key16 key17
    key18 key19 key21 key23 key25 key26 key27 key28 key29 key30 key31 key34 key35 key36 key37
    key38 key39 key40 - key)
  (:init
    (joins door1 room0 room1) (joins door1 room1 room0) (joins door2 room0 room2)
    (joins door2 room2 room0) (joins door3 room0 room3) (joins door3 room3 room0)
    (joins door4 room2 room4) (joins door4 room4 room2) (joins door5 room2 room5)
    (joins door5 room5 room2) (joins door6 room4 room6) (joins door6 room6 room4)
    (joins door7 room5 room7) (joins door7 room7 room5) (joins door8 room5 room8)
    (joins door8 room8 room5) (joins door9 room5 room9) (joins door9 room9 room5)
    (joins door10 room7 room10) (joins door10 room10 room7) (joins door11 room10 room11)
    (joins door11 room11 room10) (joins door12 room11 room12) (joins door12 room12 room11)
    (joins door13 room11 room13) (joins door13 room13 room11) (joins door14 room13 room14)
    (joins door14 room14 room13) (joins door15 room13 room15) (joins door15 room15 room13)
    (joins door16 room12 room16) (joins door16 room16 room12) (joins door17 room13 room17)
    (joins door17 room17 room13) (joins door18 room16 room18) (joins door18 room18 room16)
    (joins door19 room18 room19) (joins door19 room19 room18) (joins door20 room18 room20)
    (joins door20 room20 room18) (joins door21 room20 room21) (joins door21 room21 room20)
    (joins door22 room21 room22) (joins door22 room22 room21) (joins door23 room20 room23)
    (joins door23 room23 room20) (joins door24 room21 room24) (joins door24 room24 room21)
    (joins door25 room22 room25) (joins door25 room25 room22) (joins door26 room23 room26)
    (joins door26 room26 room23) (joins door27 room23 room27) (joins door27 room27 room23)
    (joins door28 room25 room28) (joins door28 room28 room25) (joins door29 room27 room29)
    (joins door29 room29 room27) (joins door30 room27 room30) (joins door30 room30 room27)
    (joins door31 room28 room31) (joins door31 room31 room28) (joins door32 room30 room32)
    (joins door32 room32 room30) (joins door33 room30 room33) (joins door33 room33 room30)
    (joins door34 room33 room34) (joins door34 room34 room33) (joins door35 room34 room35)
    (joins door35 room35 room34) (joins door36 room34 room36) (joins door36 room36 room34)
    (joins door37 room35 room37) (joins door37 room37 room35) (joins door38 room36 room38)
    (joins door38 room38 room36) (joins door39 room38 room39) (joins door39 room39 room38)
    (joins door40 room37 room40) (joins door40 room40 room37)
    (open door1) (open door5) (open door14) (open door20) (open door22) (open door24)
    (open door32) (open door33) (fits key2 door2) (lies key2 room1) (fits key3 door3)
    (lies key3 room2) (fits key4 door4) (lies key4 room3) (fits key6 door6) (lies key6 room4)
    (fits key7 door7) (lies key7 room5) (fits key8 door8) (lies key8 room6) (fits key9 door9)
    (lies key9 room8) (fits key10 door10) (lies key10 room9) (fits key11 door11)
    (lies key11 room9) (fits key12 door12) (lies key12 room11) (fits key13 door13)
    (lies key13 room11) (fits key15 door15) (lies key15 room13) (fits key16 door16)
    (lies key16 room15) (fits key17 door17) (lies key17 room16) (fits key18 door18)
    (lies key18 room17) (fits key19 door19) (lies key19 room18) (fits key21 door21)
    (lies key21 room19) (fits key23 door23) (lies key23 room20) (fits key25 door25)
    (lies key25 room24) (fits key26 door26) (lies key26 room23) (fits key27 door27)
    (lies key27 room26) (fits key28 door28) (lies key28 room26) (fits key29 door29)
    (lies key29 room27) (fits key30 door30) (lies key30 room28) (fits key31 door31)
    (lies key31 room29) (fits key34 door34) (lies key34 room33) (fits key35 door35)
    (lies key35 room34) (fits key36 door36) (lies key36 room35) (fits key37 door37)
    (lies key37 room36) (fits key38 door38) (lies key38 room37) (fits key39 door39)
    (lies key39 room38) (fits key40 door40) (lies key40 room38) (in room0))
  (:goal (and
    (lit room40) (lit room20) (lit room37))))
