; A guard lights each hall that holds a painting. A switch opens only to a key that fits it, and
; lights all the lamps on its circuit.
(define (domain gallery)
  (:requirements :adl)
  (:types hall key switch)
  (:predicates (guard-in ?h - hall) (door ?a ?b - hall) (lies ?k - key ?h - hall) (has ?k - key)
               (mounted ?s - switch ?h - hall) (fits ?k - key ?s - switch) (unlocked ?s - switch)
               (feeds ?s - switch ?h - hall) (has-painting ?h - hall) (lit ?h - hall))
  (:action walk
    :parameters (?from ?to - hall)
    :precondition (and (guard-in ?from) (or (door ?from ?to) (door ?to ?from)))
    :effect (and (not (guard-in ?from)) (guard-in ?to)))
  (:action take
    :parameters (?k - key ?h - hall)
    :precondition (and (guard-in ?h) (lies ?k ?h))
    :effect (and (not (lies ?k ?h)) (has ?k)))
  (:action flip
    :parameters (?s - switch ?here - hall)
    :precondition (and (guard-in ?here) (mounted ?s ?here)
                       (or (unlocked ?s) (exists (?k - key) (and (has ?k) (fits ?k ?s)))))
    :effect (forall (?h - hall) (when (feeds ?s ?h) (lit ?h)))))
