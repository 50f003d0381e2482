# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: rem-emg
version: 1.0.0
title: REM sleep cut into mini-epochs, less those that cannot be scored
description: |
  The ancestor of every ruleset for REM sleep without atonia. It finds the REM periods, cleans the EMG, and takes
  out the mini-epochs that an arousal, an artefact or a flat lead touches. Time that two causes exclude is
  counted under the first, in the order of the steps.

params:
  mini_epoch: {value: 3 s, doc: Length of a mini-epoch}
  epoch: {value: 30 s, doc: Length of an epoch}
  min_scorable: {value: 50 %, doc: An epoch is scored if this much of it is left after the exclusions}
  period_gap: {value: 0 s, doc: Runs of REM sleep less than this apart are one REM period}
  high_pass: {value: 10 Hz, doc: Lower edge of the EMG band}
  remove_mains: {value: true, doc: Whether mains hum is subtracted}
  remove_heartbeat: {value: true, doc: Whether heartbeat crosstalk is subtracted}
  exclude_arousals: {value: true, doc: Whether mini-epochs that a scored arousal touches are excluded}
  exclude_artefacts: {value: true, doc: Whether mini-epochs that a scored artefact touches are excluded}
  exclude_breathing: {value: false, doc: Whether mini-epochs that a breathing event or its margin touches are excluded}
  breathing_margin: {value: 5 s, doc: Time after a breathing event that is excluded with it}
  exclude_snoring: {value: false, doc: Whether mini-epochs that scored snoring touches are excluded}

inputs:
  muscles:
    doc: Chin EMG.
    channels: [chin]
    required: [chin]
    min_rate: 100 Hz
    coarsest_step: 2 uV
  ecg:
    doc: Times the removal of heartbeat crosstalk.
    channels: [ecg]
    calibrated: false
    optional: true
  hypnogram: {events: [stage]}
  arousals: {events: [arousal], optional: true}
  artefacts: {events: [artefact], optional: true}
  breaths: {events: [apnea, hypopnea, rera], optional: true}
  snores: {events: [snore], optional: true}

steps:
  stage_r: {op: select, of: hypnogram, where: {label: [R]}, clause: REM sleep is stage R.}
  rem:
    op: require
    of: stage_r
    that: rem_minutes
    over: 0 s
    otherwise: the night has no REM sleep
    clause: Without REM sleep there is nothing to score.
  joined_rem:
    op: join
    of: rem
    gap_under: $period_gap
    clause: "Our reading: a REM period is an unbroken run of stage R, or runs under $period_gap apart."
  rem_periods: {op: copy, of: joined_rem, columns: [], clause: These are the REM periods.}

  raw: {op: crop, of: muscles, to: rem_periods, margin: 30 s, clause: The EMG is read in REM sleep and 30 s around it.}
  heart: {op: crop, of: ecg, to: rem_periods, margin: 31 s, clause: So is the ECG.}
  band: {op: bandpass, of: raw, low: $high_pass, clause: "Our reading: the EMG is high-pass filtered at $high_pass."}
  without_mains:
    op: remove_mains
    of: band
    enabled: $remove_mains
    clause: "Our reading: mains hum is subtracted."
  emg:
    op: remove_heartbeat
    of: without_mains
    ecg: heart
    before: 0.24 s
    after: 0.4 s
    enabled: $remove_heartbeat
    clause: "Our reading: heartbeat crosstalk is subtracted."
  flat_stretches:
    op: flat
    of: raw
    at_least: 2 s
    within: 0.25 uV
    clause: "Our reading: a lead is flat where it spans at most 0.25 uV for 2 s or more."

  lead_rem: {op: per_lead, of: rem, leads_of: raw, clause: Each lead is scored by itself.}
  mini_epochs:
    op: windows
    of: lead_rem
    length: $mini_epoch
    clause: REM sleep is cut into mini-epochs of $mini_epoch.
  clear_of_flat:
    op: near
    of: mini_epochs
    to: flat_stretches
    same_channel: true
    keep: far
    detection_only: true
    clause: A mini-epoch in which its lead is flat is excluded.
  clear_of_arousals:
    op: near
    of: clear_of_flat
    to: arousals
    keep: far
    enabled: $exclude_arousals
    clause: A mini-epoch that a scored arousal touches is excluded.
  clear_of_artefacts:
    op: near
    of: clear_of_arousals
    to: artefacts
    same_channel: true
    keep: far
    enabled: $exclude_artefacts
    clause: A mini-epoch that a scored artefact on its lead, or on no lead, touches is excluded.
  clear_of_breathing:
    op: near
    of: clear_of_artefacts
    to: breaths
    after: $breathing_margin
    keep: far
    enabled: $exclude_breathing
    clause: A mini-epoch that a breathing event or the $breathing_margin after it touches is excluded.
  scorable:
    op: near
    of: clear_of_breathing
    to: snores
    keep: far
    enabled: $exclude_snoring
    emit: mini_epoch
    clause: A mini-epoch that scored snoring touches is excluded.

  epochs: {op: windows, of: lead_rem, length: $epoch, clause: REM sleep is cut into epochs of $epoch.}
  epoch_cover:
    op: cover
    of: epochs
    by: scorable
    into: scorable
    clause: An epoch's scorable part is what its remaining mini-epochs cover.
  scorable_epochs:
    op: select
    of: epoch_cover
    where: {scorable: {at_least: $min_scorable}}
    clause: "Our reading: an epoch is judged on its remaining mini-epochs, if they are $min_scorable of it or more."

metrics:
  rem_minutes: {op: duration, of: stage_r, unit: min, clause: "Time in REM sleep, before any exclusion."}
  scored_minutes:
    {op: duration, of: scorable, channels: [chin], unit: min, clause: REM sleep left for the chin after the exclusions.}
  scored_epoch_count: {op: count, of: scorable_epochs, channels: [chin], clause: Epochs with enough of the chin left.}
  excluded_flat_minutes:
    op: duration
    of: mini_epochs
    outside: clear_of_flat
    channels: [chin]
    unit: min
    clause: Excluded because the chin is flat.
    note: The chin is flat in {value} of REM sleep, which is excluded.
  excluded_arousal_minutes:
    op: duration
    of: clear_of_flat
    outside: clear_of_arousals
    channels: [chin]
    unit: min
    clause: Excluded for arousals.
  excluded_artefact_minutes:
    op: duration
    of: clear_of_arousals
    outside: clear_of_artefacts
    channels: [chin]
    unit: min
    clause: Excluded for scored artefacts.
  excluded_breathing_minutes:
    op: duration
    of: clear_of_artefacts
    outside: clear_of_breathing
    channels: [chin]
    unit: min
    clause: Excluded for breathing events and their margin.
  excluded_snoring_minutes:
    op: duration
    of: clear_of_breathing
    outside: scorable
    channels: [chin]
    unit: min
    clause: Excluded for snoring.

examples:
  - name: a mini-epoch that an arousal touches is excluded, and one that it only abuts is not
    given: {stage: [0+120 R], arousal: [30+6, 62.9+3.2]}
    signals: {chin: {}}
    expect: {rem_minutes: 2, excluded_arousal_minutes: 0.25, scored_minutes: 1.75}
  - name: an artefact excludes on its own lead, or on no lead
    given: {stage: [0+120 R], artefact: [0+6 chin, 30+6, 60+6 eeg]}
    signals: {chin: {}}
    expect: {excluded_artefact_minutes: 0.2}
  - name: breathing events and snoring exclude nothing by default
    given: {stage: [0+120 R], apnea: [30+10], snore: [90+6]}
    signals: {chin: {}}
    expect: {scored_minutes: 2}
  - name: by a switch, breathing events with their margin and snoring exclude
    params: {exclude_breathing: true, exclude_snoring: true}
    given: {stage: [0+120 R], apnea: [30+10], hypopnea: [60+10.5, 100+1.9], snore: [90+6]}
    signals: {chin: {}}
    expect: {excluded_breathing_minutes: 0.7, excluded_snoring_minutes: 0.1}
  - name: a flat stretch is excluded, and is not atonia
    given: {stage: [0+120 R]}
    signals: {chin: {bursts: [30.5+29 0 uV]}}
    expect: {excluded_flat_minutes: 0.5}
  - name: so is one that flickers in its last bits, while a very quiet lead is live
    given: {stage: [0+120 R]}
    signals: {chin: {bursts: [30.5+29 0.08 uV, 90.5+14 0.1 uV]}}
    expect: {excluded_flat_minutes: 0.5}
  - name: without REM sleep nothing is scored
    given: {stage: [0+120 N2]}
    signals: {chin: {}}
    expect: {rem_minutes: 0, scored_minutes: null}
  - name: an epoch is scored if half of it is left
    given: {stage: [0+180 R], arousal: [0+15, 30+18]}
    duration: 180 s
    signals: {chin: {}}
    expect: {scored_epoch_count: 5}
