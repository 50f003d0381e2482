# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: artefact-phasic
version: 1.0.0
title: Artefact or phasic activity in the chin and arms, by two wavelet features
description: |
  After Rechichi et al., IEEE EMBC 2025. It needs EMG at 600 Hz or more. Its model is a starter that has never seen
  a scorer's label: retrain it on your own nights before you use its figures.
extends: rem-candidates@1.0.0

inputs:
  muscles:
    doc: EMG of the chin, and of the flexor digitorum superficialis of each arm.
    channels: [chin, arm_left, arm_right]
    min_rate: 600 Hz

steps:
  fast_band:
    {op: bandpass, of: raw, low: 50 Hz, high: 300 Hz, above_nyquist: clamp, clause: The EMG is filtered to 50–300 Hz.}
  notched: {op: remove_mains, of: fast_band, clause: "Our reading: the notch is a subtraction of mains hum."}
  fast: {op: resample, of: notched, rate: 600 Hz, clause: It is resampled to 600 Hz.}
  rebuilt:
    op: wavelet_band
    of: fast
    wavelet: bior3.9
    levels: 5
    low: 75 Hz
    high: 150 Hz
    clause: It is rebuilt from its wavelet detail at 75–150 Hz. The paper calls that level 3; at 600 Hz it is level 2.
  measured:
    op: resemblance
    of: candidates
    signal: fast
    to: rebuilt
    window: 0.1 s
    percentile: 90 %
    index_into: ci
    threshold_into: et90
    clause: >-
      In windows of 0.1 s, CI is Rxy ÷ Rxx of the EMG and its rebuilt form, and ET90 is the 90th percentile of their
      energy. Our reading: a mini-epoch's CI is the mean over its windows that reach ET90.
  rows:
    op: logarithm
    of: measured
    columns: [et90]
    clause: "Our reading: ET90 spans many decades, so the classifier is given its logarithm."
  classified:
    op: classify
    of: rows
    classes: [muscle, artefact]
    model: artefact-phasic@1.0.0
    clause: A classifier tells artefact from phasic activity by CI and ET90.
  flagged:
    op: select
    of: classified
    where: {label: [artefact]}
    emit: artefact
    clause: A mini-epoch is flagged if the classifier finds artefact likelier than muscle.

metrics:
  artefact_count: {op: count, of: flagged, headline: true, clause: "Flagged mini-epochs, lead by lead."}
  artefact_pct:
    {op: share, of: flagged, among: classified, headline: true, clause: Their share of the active mini-epochs.}

train:
  labels: {events: [artefact], marked: artefact, unmarked: muscle, scorers_also_mark: [phasic, tonic, any]}
  classifiers:
    svm: {}
    knn: {}
    naive_bayes: {}
    random_forest: {max_depth: [3, 6]}
    lda: {}
    adaboost: {}
  min_rate: 600 Hz

examples:
  - name: a burst far from the rebuilt band is an artefact, and one at 80 Hz is muscle
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 0 uV, noise: 1 uV, bursts: [10+1 20 uV at 80 Hz, 40+1 20 uV at 200 Hz]}}
    expect: {artefact_count: 1, artefact_pct: 50}
    events: {artefact: {at: [39+3]}}
  - name: a chin at rest has no share of artefacts
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 0 uV, noise: 1 uV}}
    expect: {artefact_count: 0, artefact_pct: null}
