# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: artefact-background
version: 1.0.0
title: Artefact or raised background in the chin, by ten of its amplitude and frequency features
description: |
  After Rechichi et al., IEEE EMBC 2025. It needs the chin at 600 Hz or more. Its model is a starter that has never
  seen a scorer's label: retrain it on your own nights before you use its figures.
extends: rem-candidates@1.0.0

inputs:
  muscles: {min_rate: 600 Hz}

steps:
  fast_band:
    {op: bandpass, of: raw, low: 50 Hz, high: 300 Hz, above_nyquist: clamp, clause: One branch is the chin at 50–300 Hz.}
  notched: {op: remove_mains, of: fast_band, clause: "Our reading: its notch is a subtraction of mains hum."}
  fast: {op: resample, of: notched, rate: 600 Hz, clause: It is resampled to 600 Hz.}
  slow_band: {op: bandpass, of: raw, low: 5 Hz, high: 10 Hz, clause: The other is the raw chin at 5–10 Hz.}
  slow: {op: resample, of: slow_band, rate: 600 Hz, clause: It too is resampled to 600 Hz.}

  seconds: {op: windows, of: candidates, length: 1 s, clause: Each mini-epoch is cut into seconds.}
  fast_features:
    op: measure
    of: seconds
    signal: fast
    prefix: fast_
    features: &table_one
      [mean, sd, skewness, kurtosis, range, maximum, minimum, rms, zero_crossing_rate,
       hjorth_activity, hjorth_mobility, hjorth_complexity,
       percentile_5, percentile_10, percentile_25, percentile_75, percentile_90, percentile_95,
       form_factor, crest_factor, impact_factor, mean_frequency, median_frequency, power,
       spectral_edge_25, spectral_edge_75, spectral_edge_95, amplitude_entropy, spectral_entropy]
    clause: >-
      Each second has the features of the paper's Table I, and the 95th percentile of its Table II. Our reading: the
      entropies are Shannon's, of the amplitudes and of the spectrum.
  slow_features:
    {op: measure, of: fast_features, signal: slow, prefix: slow_, features: *table_one, clause: So has the slow branch.}
  raised:
    op: threshold
    of: amplitude
    above: activity_level
    clause: The chin is raised wherever it is above $activity_factor times the background.
  second_features:
    op: cover
    of: slow_features
    by: raised
    measure: time
    into: event_duration
    clause: "Our reading: a second's event duration is the time for which it is raised."
  rows:
    op: describe
    of: candidates
    members: second_features
    statistics: [mean, median, mode, lower_quartile, upper_quartile, iqr, idr]
    clause: A mini-epoch has seven statistics of each feature over its seconds.
  classified:
    op: classify
    of: rows
    classes: [muscle, artefact]
    model: artefact-background@1.0.0
    clause: A classifier tells artefact from muscle by the ten of them that ReliefF chose.
  flagged:
    op: select
    of: classified
    where: {label: [artefact]}
    emit: artefact
    clause: A mini-epoch is flagged if the classifier finds artefact likelier than muscle.

metrics:
  artefact_count: {op: count, of: flagged, headline: true, clause: Flagged mini-epochs.}
  artefact_pct:
    {op: share, of: flagged, among: classified, headline: true, clause: Their share of the active mini-epochs.}

train:
  select: {keep: 10}
  labels: {events: [artefact], marked: artefact, unmarked: muscle, scorers_also_mark: [phasic, tonic, any]}
  classifiers:
    svm: {}
    decision_tree: {}
    knn: {}
    random_forest: {max_depth: [3, 6]}
    lda: {}
  min_rate: 600 Hz

examples:
  - name: a hum of one pitch is an artefact, and broad noise is muscle
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 0 uV, noise: 1 uV, bursts: [10+1 5 uV noise, 39.1+2.8 20 uV at 80 Hz]}}
    expect: {artefact_count: 1, artefact_pct: 50}
    events: {artefact: {at: [39+3]}}
  - name: a chin at rest has no share of artefacts
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 0 uV, noise: 1 uV}}
    expect: {artefact_count: 0, artefact_pct: null}
