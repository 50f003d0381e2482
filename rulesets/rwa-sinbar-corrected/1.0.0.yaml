# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: rwa-sinbar-corrected
version: 1.0.0
title: The SINBAR figures without the chin's mini-epochs that a model flags as artefact
description: |
  rwa-sinbar with one more exclusion, and the uncorrected figures beside. The model of artefact-extended is a starter,
  which also flags some real bursts: compare the two sets of figures, and look at the flagged traces. It looks for
  artefacts in every mini-epoch of REM sleep, with its own params.
extends: rwa-sinbar@1.0.0

params:
  exclude_flagged:
    value: true
    doc: Whether mini-epochs that the model flags are excluded
    # Their bursts are pure tones, which a model rightly takes for snoring.
    in_inherited_examples: false

uses:
  artefacts: {ruleset: artefact-extended@1.0.0, params: {exclude_arousals: false}}
  uncorrected:
    ruleset: rwa-sinbar@1.0.0
    params:
      mini_epoch: $mini_epoch
      epoch: $epoch
      min_scorable: $min_scorable
      period_gap: $period_gap
      high_pass: $high_pass
      remove_mains: $remove_mains
      remove_heartbeat: $remove_heartbeat
      exclude_arousals: $exclude_arousals
      exclude_artefacts: $exclude_artefacts
      exclude_breathing: $exclude_breathing
      breathing_margin: $breathing_margin
      exclude_snoring: $exclude_snoring
      envelope_window: $envelope_window
      background_percentile: $background_percentile
      activity_factor: $activity_factor
      min_activity: $min_activity
      activity_gap: $activity_gap
      high_background: $high_background
      max_phasic: $max_phasic
      tonic_share: $tonic_share
      tonic_amplitude: $tonic_amplitude
      burst_factor: $burst_factor

steps:
  clear_of_snoring:
    op: near
    of: clear_of_breathing
    to: snores
    keep: far
    enabled: $exclude_snoring
    clause: A mini-epoch that scored snoring touches is excluded.
  flagged: {op: copy, of: artefacts.flagged, emit: artefact, clause: The model flags mini-epochs of the chin.}
  scorable:
    of: clear_of_snoring
    to: flagged
    same_channel: true
    enabled: $exclude_flagged
    clause: A mini-epoch of the chin that the model flags as artefact is excluded.

metrics:
  excluded_snoring_minutes: {outside: clear_of_snoring}
  excluded_flagged_minutes:
    op: duration
    of: clear_of_snoring
    outside: scorable
    channels: [chin]
    unit: min
    clause: Excluded because the model flags them.
  uncorrected_chin_tonic_pct:
    {op: copy, of: uncorrected.chin_tonic_pct, headline: true, clause: "Tonic epochs, as in rwa-sinbar."}
  uncorrected_chin_phasic_pct:
    {op: copy, of: uncorrected.chin_phasic_pct, headline: true, clause: "Phasic activity, as in rwa-sinbar."}
  uncorrected_chin_any_pct:
    {op: copy, of: uncorrected.chin_any_pct, headline: true, clause: '"Any" activity, as in rwa-sinbar.'}
  uncorrected_sinbar_pct:
    {op: copy, of: uncorrected.sinbar_pct, headline: true, clause: "The index, as in rwa-sinbar."}

examples:
  - name: a snore leaves numerator and denominator, and the uncorrected figures keep it
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 0 uV, noise: 1 uV, bursts: [10+1 20 uV noise, 40+1 20 uV at 30 Hz]}, arm_left: {}, arm_right: {}}
    expect:
      chin_any_pct: 2.5641
      sinbar_pct: 2.5641
      uncorrected_chin_any_pct: 5
      uncorrected_sinbar_pct: 5
      excluded_flagged_minutes: 0.05
      excluded_snoring_minutes: 0
  - name: without a signal there are only the uncorrected figures
    given: {stage: [0+120 R], phasic: [10+1 chin], tonic: [60+30 chin]}
    expect: {chin_any_pct: null, uncorrected_chin_phasic_pct: 2.5, uncorrected_chin_tonic_pct: 25}
