# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: rem-tone
version: 1.0.0
title: Tonic epochs and phasic bursts in REM sleep, as SINBAR and Montreal both find them
description: |
  The parent of rwa-sinbar and rwa-montreal, which differ in their epochs, factors and figures. The values here
  are SINBAR's.
extends: rem-activity@1.0.0

params:
  max_phasic: {value: 5 s, over: 0 s, doc: Longest phasic burst}
  tonic_share: {value: 50 %, doc: An epoch is tonic if more than this has tone}
  tonic_amplitude: {value: 10 uV, over: 0 uV, doc: EMG above this is tone whatever the background}
  burst_factor: {value: 2, over: 1, doc: A burst is above this multiple of the background or of the tonic level}

steps:
  tone_level:
    op: scale
    of: background
    times: $activity_factor
    at_most: $tonic_amplitude
    clause: The level for tone is $activity_factor times the background, or $tonic_amplitude if that is lower.
  tone:
    op: threshold
    of: amplitude
    above: tone_level
    min_run: $min_activity
    quiet: $activity_gap
    scored_as: tonic
    clause: Tone is EMG above that level, found as activity is.
  toned: {op: cover, of: scorable, by: tone, into: tone, clause: Each mini-epoch has a share of tone.}
  epoch_tone:
    op: aggregate
    of: scorable_epochs
    members: toned
    columns: {tone: tone}
    statistic: mean
    clause: An epoch's share of tone is the mean over its remaining mini-epochs.
  tonic:
    op: select
    of: epoch_tone
    where: {tone: {over: $tonic_share}}
    emit: tonic
    clause: An epoch is tonic if over $tonic_share of it has tone.

  sustained_tone:
    op: select
    of: tone
    where: {duration: {over: $max_phasic}}
    clause: Tone that lasts over $max_phasic is sustained.
  window_tone:
    op: cover
    of: window_rms
    by: sustained_tone
    into: tone
    clause: The tonic level is measured on mini-epochs of sustained tone.
  toned_windows:
    op: select
    of: window_tone
    where: {tone: {over: 50 %}}
    clause: Those are the mini-epochs that it covers for the most part.
  tonic_levels:
    op: aggregate
    of: tonic
    members: toned_windows
    columns: {level: rms}
    statistic: median
    clause: "Our reading: a tonic epoch's tonic level is the median RMS of those mini-epochs."
  underlying_level:
    op: hold
    of: tonic_levels
    column: level
    elsewhere: background
    clause: A burst stands on the tonic level in a tonic epoch, and on the background elsewhere.
  burst_level:
    op: scale
    of: underlying_level
    times: $burst_factor
    clause: The level for a burst is $burst_factor times what it stands on.
  bursts:
    op: threshold
    of: amplitude
    above: burst_level
    min_run: $min_activity
    quiet: $activity_gap
    scored_as: phasic
    clause: A burst is EMG above $burst_factor times the background, or on top of tone, the tonic level.
  phasic:
    op: select
    of: bursts
    where: {duration: {at_least: $min_activity, at_most: $max_phasic}}
    detection_only: true
    emit: phasic
    clause: Phasic activity is a burst of $min_activity to $max_phasic.

  marked_phasic:
    op: cover
    of: scorable
    by: phasic
    measure: touched
    into: phasic_pct
    clause: A mini-epoch is phasic if a phasic burst touches it.

metrics:
  chin_tonic_count: {op: count, of: tonic, channels: [chin], clause: Tonic epochs of the chin.}
  chin_phasic_count: {op: count, of: phasic, during: rem, channels: [chin], clause: Phasic bursts of the chin.}

examples:
  - name: tone is tonic, and a brief rise is phasic
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [10+1 9 uV, 61+18 3 uV]}}
    expect: {chin_tonic_count: 1, chin_phasic_count: 1}
  - name: an epoch is tonic only if more than its share has tone
    params: {epoch: 20 s, mini_epoch: 2 s}
    given: {stage: [0+120 R], tonic: [0+10 chin, 40+10.1 chin]}
    events: {tonic: {at: [40+20]}}
  - name: tone over the absolute level needs no rise from the background
    params: {epoch: 30 s, mini_epoch: 3 s}
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 11 uV, bursts: [60+60 9 uV]}}
    expect: {chin_tonic_count: 2}
