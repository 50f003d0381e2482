# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: leg-leads
version: 1.0.0
title: The leg leads, the hours of each stage, and how much of each has a signal
description: The ancestor of every ruleset for leg movements.

params:
  min_observed: {value: 75 %, doc: Least share of a figure's time in which a leg must have a signal}

inputs:
  legs:
    doc: Anterior tibialis EMG of each leg, or one lead that combines both.
    channels: [leg_left, leg_right]
    or_channels: [legs]
    min_rate: 100 Hz
    coarsest_step: 4 uV
  hypnogram: {events: [stage], accept_predicted: true}

steps:
  sleep: {op: select, of: hypnogram, unless: {label: [W]}, clause: Sleep is every scored stage but wake.}
  all_nrem: {op: select, of: hypnogram, where: {label: [N1, N2, N3]}, clause: NREM sleep is stages N1 to N3.}
  all_rem: {op: select, of: hypnogram, where: {label: [R]}, clause: REM sleep is stage R.}
  all_wake: {op: select, of: hypnogram, where: {label: [W]}, clause: Wake is stage W.}
  all_recorded: {op: recorded_time, clause: The recording is all the time for which there are samples.}

  flat_stretches:
    op: flat
    of: legs
    at_least: 10 s
    within: 0.25 uV
    emit: flat
    clause: "Our reading: a lead is flat where it spans at most 0.25 uV for 10 s or more."
    note: "{channels}: the lead is flat for {minutes} min. Movements there cannot be seen, so indices may be too low."
  epochs: {op: windows, of: all_recorded, length: 30 s, clause: The recording is cut into epochs of 30 s.}
  leg_epochs: {op: per_lead, of: epochs, leads_of: legs, clause: Each leg has its own.}
  live_epochs:
    op: near
    of: leg_epochs
    to: flat_stretches
    same_channel: true
    keep: far
    clause: A leg has a signal in an epoch that no flat stretch touches.
  observed_epochs: {op: during, of: epochs, within: live_epochs, clause: One such leg is enough.}

  nrem_observed:
    {op: share, of: observed_epochs, among: epochs, during: all_nrem, clause: A leg has a signal in a share of NREM sleep.}
  rem_observed:
    {op: share, of: observed_epochs, among: epochs, during: all_rem, clause: A leg has a signal in a share of REM sleep.}
  wake_observed:
    {op: share, of: observed_epochs, among: epochs, during: all_wake, clause: A leg has a signal in a share of wake.}
  recording_observed:
    {op: share, of: observed_epochs, among: epochs, clause: A leg has a signal in a share of the recording.}
  left_observed:
    op: share
    of: live_epochs
    among: leg_epochs
    during: sleep
    channels: [leg_left]
    clause: The left leg has a signal in a share of sleep.
  right_observed:
    op: share
    of: live_epochs
    among: leg_epochs
    during: sleep
    channels: [leg_right]
    clause: The right leg has a signal in a share of sleep.
  nrem:
    op: require
    of: all_nrem
    that: nrem_observed
    at_least: $min_observed
    detection_only: true
    skip_if_missing: true
    otherwise: the legs are flat for too much of NREM sleep
    clause: "Our reading: a figure for NREM sleep needs a signal in $min_observed of it."
  rem:
    op: require
    of: all_rem
    that: rem_observed
    at_least: $min_observed
    detection_only: true
    skip_if_missing: true
    otherwise: the legs are flat for too much of REM sleep
    clause: A figure for REM sleep needs a signal in $min_observed of it.
  wake:
    op: require
    of: all_wake
    that: wake_observed
    at_least: $min_observed
    detection_only: true
    skip_if_missing: true
    otherwise: the legs are flat for too much of wake
    clause: A figure for wake needs a signal in $min_observed of it.
  recording:
    op: require
    of: all_recorded
    that: recording_observed
    at_least: $min_observed
    detection_only: true
    skip_if_missing: true
    otherwise: the legs are flat for too much of the recording
    clause: A figure for the recording needs a signal in $min_observed of it.
  sleep_on_left:
    op: require
    of: sleep
    that: left_observed
    at_least: $min_observed
    detection_only: true
    skip_if_missing: true
    otherwise: the left leg is flat for too much of sleep
    clause: A figure for the left leg needs that leg's signal in $min_observed of sleep.
  sleep_on_right:
    op: require
    of: sleep
    that: right_observed
    at_least: $min_observed
    detection_only: true
    skip_if_missing: true
    otherwise: the right leg is flat for too much of sleep
    clause: A figure for the right leg needs that leg's signal in $min_observed of sleep.

metrics:
  sleep_hours: {op: duration, of: sleep, unit: h, clause: Time asleep.}
  nrem_hours: {op: duration, of: all_nrem, unit: h, clause: Time in NREM sleep.}
  rem_hours: {op: duration, of: all_rem, unit: h, clause: Time in REM sleep.}
  wake_hours: {op: duration, of: all_wake, unit: h, clause: Time scored as wake.}
  recording_hours: {op: duration, of: all_recorded, unit: h, clause: Time recorded.}
  observed_pct:
    op: share
    of: observed_epochs
    among: epochs
    during: sleep
    clause: Epochs of sleep in which a leg has a signal.

examples:
  - name: an unplugged lead is flagged
    signals: {leg_left: {bursts: [20+11 0 uV, 60+9 0 uV]}}
    events: {flat: {at: [20+11], within: 0.1 s}}
  - name: so is one that flickers in its last bits, while a very quiet lead is live
    signals: {leg_left: {bursts: [20+11 0.08 uV, 60+11 0.1 uV]}}
    events: {flat: {at: [20+11], within: 0.1 s}}
  - name: one live leg is enough
    given: {stage: [0+120 N2]}
    signals: {leg_left: {bursts: [31+58 0 uV]}, leg_right: {bursts: [61+58 0 uV]}}
    expect: {observed_pct: 75}
  - name: hours are counted by stage
    given: {stage: [0+30 W, 30+54 N2, 84+36 R]}
    signals: {leg_left: {}}
    expect: {sleep_hours: 0.025, nrem_hours: 0.015, rem_hours: 0.01, wake_hours: 0.00833333}
