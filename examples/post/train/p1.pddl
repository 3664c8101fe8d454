(define (problem p1)
  (:domain post)
  (:objects
    ash birch cedar dale - town van1 - van letter - parcel)
  (:init
    (road ash birch) (road birch ash) (road birch cedar) (road cedar birch) (road cedar dale)
    (road dale cedar)
    (van-at van1 ash) (empty van1) (parcel-at letter birch))
  (:goal (and
    (parcel-at letter dale))))
