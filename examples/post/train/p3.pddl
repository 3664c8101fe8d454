(define (problem p3)
  (:domain post)
  (:objects
    town1 town2 town3 town4 town5 - town van1 van2 - van parcel1 parcel2 parcel3 - parcel)
  (:init
    (road town1 town2) (road town1 town3) (road town1 town5) (road town2 town1)
    (road town2 town4) (road town3 town1) (road town4 town2) (road town4 town5)
    (road town5 town1) (road town5 town4)
    (van-at van1 town4) (van-at van2 town3) (empty van1) (empty van2) (parcel-at parcel1 town5)
    (parcel-at parcel2 town2) (parcel-at parcel3 town2))
  (:goal (and
    (parcel-at parcel1 town4) (parcel-at parcel2 town5) (parcel-at parcel3 town5))))
