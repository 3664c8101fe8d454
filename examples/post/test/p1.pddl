(define (problem p1)
  (:domain post)
  (:objects
    town1 town2 town3 town4 town5 town6 town7 town8 town9 town10 town11 town12 town13 town14
    town15 - town van1 van2 - van parcel1 parcel2 parcel3 parcel4 parcel5 parcel6 parcel7
    parcel8 parcel9 parcel10 - parcel)
  (:init
    (road town1 town10) (road town1 town14) (road town1 town2) (road town1 town3)
    (road town1 town5) (road town10 town1) (road town10 town11) (road town10 town2)
    (road town10 town7) (road town11 town10) (road town11 town15) (road town11 town4)
    (road town11 town7) (road town12 town13) (road town12 town8) (road town13 town12)
    (road town13 town14) (road town14 town1) (road town14 town13) (road town15 town11)
    (road town2 town1) (road town2 town10) (road town2 town4) (road town2 town6)
    (road town3 town1) (road town3 town7) (road town4 town11) (road town4 town2)
    (road town5 town1) (road town5 town9) (road town6 town2) (road town6 town8)
    (road town7 town10) (road town7 town11) (road town7 town3) (road town7 town9)
    (road town8 town12) (road town8 town6) (road town9 town5) (road town9 town7)
    (van-at van1 town10) (van-at van2 town7) (empty van1) (empty van2) (parcel-at parcel1 town1)
    (parcel-at parcel2 town4) (parcel-at parcel3 town1) (parcel-at parcel4 town9)
    (parcel-at parcel5 town14) (parcel-at parcel6 town3) (parcel-at parcel7 town5)
    (parcel-at parcel8 town7) (parcel-at parcel9 town3) (parcel-at parcel10 town9))
  (:goal (and
    (parcel-at parcel1 town2) (parcel-at parcel2 town10) (parcel-at parcel3 town5)
    (parcel-at parcel4 town9) (parcel-at parcel5 town14) (parcel-at parcel6 town11)
    (parcel-at parcel7 town3) (parcel-at parcel8 town2) (parcel-at parcel9 town10)
    (parcel-at parcel10 town10))))
