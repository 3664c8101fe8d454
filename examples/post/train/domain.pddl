;; Vans take parcels from town to town over a map of roads. A van holds one parcel at a time.
(define (domain post)
  (:requirements :strips :typing)
  (:types van parcel town)
  (:predicates (road ?from ?to - town) (van-at ?van - van ?town - town) (empty ?van - van)
               (parcel-at ?parcel - parcel ?town - town) (carries ?van - van ?parcel - parcel))

  (:action drive
    :parameters (?van - van ?from ?to - town)
    :precondition (and (van-at ?van ?from) (road ?from ?to))
    :effect (and (not (van-at ?van ?from)) (van-at ?van ?to)))

  (:action load
    :parameters (?van - van ?parcel - parcel ?town - town)
    :precondition (and (van-at ?van ?town) (parcel-at ?parcel ?town) (empty ?van))
    :effect (and (not (parcel-at ?parcel ?town)) (not (empty ?van)) (carries ?van ?parcel)))

  (:action unload
    :parameters (?van - van ?parcel - parcel ?town - town)
    :precondition (and (van-at ?van ?town) (carries ?van ?parcel))
    :effect (and (not (carries ?van ?parcel)) (empty ?van) (parcel-at ?parcel ?town))))
