(define (problem p2)
  (:domain post)
  (:objects
    town1 town2 town3 town4 - town van1 - van parcel1 parcel2 - parcel)
  (:init
    (road town1 town2) (road town1 town3) (road town1 town4) (road town2 town1)
    (road town2 town3) (road town3 town1) (road town3 town2) (road town4 town1)
    (van-at van1 town2) (empty van1) (parcel-at parcel1 town1) (parcel-at parcel2 town2))
  (:goal (and
    (parcel-at parcel1 town4) (parcel-at parcel2 town4))))
