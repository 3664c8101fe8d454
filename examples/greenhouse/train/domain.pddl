; A robot walks down a line of plants, and waters the dry ones. A second watering drowns a plant.
(define (domain greenhouse)
  (:requirements :typing :conditional-effects :derived-predicates :existential-preconditions)
  (:types plant)
  (:predicates (at ?p - plant) (next ?p ?q - plant) (dry ?p - plant) (drowned ?p - plant)
               (at-the-door) (soil-is-dry))

  ; The sensor.
  (:derived (soil-is-dry) (exists (?p - plant) (and (at ?p) (dry ?p))))

  (:action water
    :parameters ()
    :effect (forall (?p - plant)
              (and (when (and (at ?p) (dry ?p)) (not (dry ?p)))
                   (when (and (at ?p) (not (dry ?p))) (drowned ?p)))))

  ; From the last plant, a step leads to the door.
  (:action step
    :parameters ()
    :effect (and (forall (?p - plant) (when (at ?p) (not (at ?p))))
                 (forall (?p ?q - plant) (when (and (at ?p) (next ?p ?q)) (at ?q)))
                 (when (not (exists (?p ?q - plant) (and (at ?p) (next ?p ?q)))) (at-the-door)))))
