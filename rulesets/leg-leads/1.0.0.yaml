# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: leg-leads
version: 1.0.0
title: The leg leads, the hours of each stage, and how much of sleep has a signal
description: The ancestor of every ruleset for leg movements.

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
  nrem: {op: select, of: hypnogram, where: {label: [N1, N2, N3]}, clause: NREM sleep is stages N1 to N3.}
  rem: {op: select, of: hypnogram, where: {label: [R]}, clause: REM sleep is stage R.}
  wake: {op: select, of: hypnogram, where: {label: [W]}, clause: Wake is stage W.}
  recording: {op: recorded_time, clause: The recording is all the time for which there is a signal.}

  flat_stretches:
    op: flat
    of: legs
    at_least: 10 s
    emit: flat
    clause: A stretch of 10 s or more in which a lead does not change at all is flagged.
    note: "{channels}: the lead is flat for {minutes} min. Movements there cannot be seen, so indices may be too low."
  sleep_epochs: {op: windows, of: sleep, length: 30 s, clause: Sleep is cut into epochs of 30 s.}
  leg_epochs: {op: per_lead, of: sleep_epochs, leads_of: legs, clause: Each leg has its own.}
  live_epochs:
    op: near
    of: leg_epochs
    to: flat_stretches
    same_channel: true
    keep: far
    clause: A leg has a signal in an epoch that no flat stretch touches.
  observed_epochs: {op: during, of: sleep_epochs, within: live_epochs, clause: One such leg is enough.}

metrics:
  sleep_hours: {op: duration, of: sleep, unit: h, clause: Time asleep.}
  nrem_hours: {op: duration, of: nrem, unit: h, clause: Time in NREM sleep.}
  rem_hours: {op: duration, of: rem, unit: h, clause: Time in REM sleep.}
  wake_hours: {op: duration, of: wake, unit: h, clause: Time scored as wake.}
  recording_hours: {op: duration, of: recording, unit: h, clause: Time recorded.}
  observed_pct:
    op: share
    of: observed_epochs
    among: sleep_epochs
    clause: Epochs of sleep in which a leg has a signal.

examples:
  - name: an unplugged lead is flagged
    signals: {leg_left: {bursts: [20+11 0 uV, 60+9 0 uV]}}
    events: {flat: {at: [20+11], within: 0.1 s}}
  - name: one live leg is enough
    given: {stage: [0+120 N2]}
    signals: {leg_left: {bursts: [31+58 0 uV]}, leg_right: {bursts: [61+58 0 uV]}}
    expect: {observed_pct: 75}
  - name: hours are counted by stage
    given: {stage: [0+30 W, 30+54 N2, 84+36 R]}
    signals: {leg_left: {}}
    expect: {sleep_hours: 0.025, nrem_hours: 0.015, rem_hours: 0.01, wake_hours: 0.00833333}
