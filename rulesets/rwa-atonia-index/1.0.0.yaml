# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: rwa-atonia-index
version: 1.0.0
title: The REM atonia index of the chin, after Ferri (2010)
description: |
  From 0 (no atonia) to 1 (complete atonia), as abstracts and reviews give the method. Its bounds are in
  microvolts, so it needs a calibrated lead. As published, neither mains hum nor heartbeat is removed; each has a
  switch. Steady hum hides activity and raises the index. Exclusions are inherited from rem-emg.
extends: rem-emg@1.0.0

params:
  mini_epoch: 1 s
  remove_mains: false
  remove_heartbeat: false
  low_pass: {value: 100 Hz, doc: Upper edge of the EMG band}
  floor_margin: {value: 30 s, doc: The noise floor is the lowest second within this time on either side}
  atonic_up_to: {value: 1 uV, over: 0 uV, doc: A second is atonic up to this amplitude above the floor}
  ambiguous_up_to: {value: 2 uV, over: 0 uV, doc: Above atonia and up to this amplitude a second is left out}

steps:
  raw: {margin: 60 s, clause: The EMG is read in REM sleep and 60 s around it.}
  heart: {margin: 61 s}
  band:
    high: $low_pass
    above_nyquist: clamp
    clause: The chin EMG is filtered from $high_pass to $low_pass.
  surroundings:
    op: widen
    of: rem
    before: $floor_margin
    after: $floor_margin
    clause: The noise floor is sought outside REM sleep too.
  surrounding_seconds: {op: windows, of: surroundings, length: $mini_epoch, clause: It is sought second by second.}
  live_seconds:
    op: near
    of: surrounding_seconds
    to: flat_stretches
    keep: far
    clause: A flat second is no noise floor.
  floor_candidates:
    {op: measure, of: live_seconds, signal: emg, features: [mean_absolute], clause: Each has its amplitude.}
  amplitudes:
    op: measure
    of: scorable
    signal: emg
    features: [mean_absolute]
    clause: The amplitude of a second is the mean of the rectified EMG.
  floors:
    op: aggregate
    of: amplitudes
    members: floor_candidates
    before: $floor_margin
    after: $floor_margin
    columns: {floor: mean_absolute}
    statistic: minimum
    clause: Its noise floor is the lowest amplitude within $floor_margin on either side.
  corrected:
    op: calculate
    of: floors
    columns: {above_floor: {add: [mean_absolute], subtract: [floor]}}
    table: seconds
    clause: The floor is subtracted from the amplitude.
  counted:
    op: select
    of: corrected
    where: {above_floor: {at_least: 0 uV}}
    unless: {above_floor: {over: $atonic_up_to, at_most: $ambiguous_up_to}}
    clause: Seconds over $atonic_up_to and up to $ambiguous_up_to are left out as ambiguous.
  atonic:
    op: select
    of: counted
    where: {above_floor: {at_most: $atonic_up_to}}
    clause: A second is atonic up to $atonic_up_to.
  marked: {op: cover, of: counted, by: atonic, into: atonic, clause: Each counted second is atonic or not.}
  by_epoch:
    op: aggregate
    of: scorable_epochs
    members: marked
    columns: {atonic_pct: atonic}
    statistic: mean
    table: epochs
    clause: Each epoch has its index as a percentage.
  period_floors:
    op: aggregate
    of: rem_periods
    members: floors
    columns: {background_uv: floor}
    statistic: median
    clause: A REM period's background is its median noise floor.
  by_period:
    op: aggregate
    of: period_floors
    members: marked
    columns: {atonic_pct: atonic}
    statistic: mean
    table: rem_periods
    show_table: true
    clause: Each REM period has its index as a percentage.

metrics:
  atonia_index:
    op: share
    of: atonic
    among: counted
    as_fraction: true
    clause: The share of atonic seconds, divided by one less the share of ambiguous ones.
    cutoffs:
      - {under: 0.8, meaning: abnormal, source: Ferri 2010}
      - {at_least: 0.8, at_most: 0.9, meaning: borderline, source: Ferri 2010}
    caveat: The cut-offs do not carry over to every amplifier, so see the background level. They give no diagnosis.
  ambiguous_pct:
    op: share
    of: corrected
    where: {above_floor: {over: $atonic_up_to, at_most: $ambiguous_up_to}}
    clause: Seconds that are left out as ambiguous.
  chin_background: {op: summary, of: floors, column: floor, statistic: median, clause: The median noise floor.}

examples:
  - name: a mini-epoch that an arousal touches is excluded, and one that it only abuts is not
    reason: Mini-epochs last 1 s here.
    given: {stage: [0+120 R], arousal: [30+6, 61.9+2.2]}
    signals: {chin: {}}
    expect: {rem_minutes: 2, excluded_arousal_minutes: 0.166667}
  - name: by a switch, breathing events with their margin and snoring exclude
    reason: Mini-epochs last 1 s here.
    params: {exclude_breathing: true, exclude_snoring: true}
    given: {stage: [0+120 R], apnea: [30+10], hypopnea: [60+8.5], snore: [90+6]}
    signals: {chin: {}}
    expect: {excluded_breathing_minutes: 0.483333, excluded_snoring_minutes: 0.1}
  - name: a steady chin has complete atonia, however loud
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 8 uV}}
    expect: {atonia_index: 1}
  - name: a second just under the atonic bound is atonic, and one just over it is left out
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [10+12 2 uV, 50+12 2.25 uV]}}
    expect: {atonia_index: 1, ambiguous_pct: 10}
  - name: a second just under the upper bound is left out, and one just over it is active
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [10+20 3.05 uV, 70+10 3.45 uV]}}
    expect: {atonia_index: 0.9}
  - name: tone that outlasts the floor window becomes the floor
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [20+80 5 uV]}}
    expect: {atonia_index: 0.5}
  - name: sway under the EMG band is no activity
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 0.5 uV, bursts: [10+12 8 uV at 8 Hz, 70+12 4.5 uV at 12 Hz]}}
    expect: {atonia_index: {at_least: 0.89, at_most: 0.9}}
  - name: activity over the EMG band is not seen
    rate: 500 Hz
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 0.5 uV, bursts: [10+12 8 uV at 115 Hz, 70+12 4.5 uV at 85 Hz]}}
    expect: {atonia_index: {at_least: 0.89, at_most: 0.9}}
  - name: a flat stretch is no noise floor
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 5 uV, bursts: [50+10 0 uV]}}
    expect: {atonia_index: 1}
