# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: rwa-hflf
version: 1.0.0
title: The ratio of high to low frequencies in the chin EMG, after Modarres et al. (2022)
description: |
  From Sensors 2022;22:55. The paper gives no cut-off, and the ratio depends on the amplifier's high-pass filter.
  As published, the chin is not filtered, and neither mains hum nor heartbeat is removed; each has a switch.
  Hum at 50 Hz lies in the high band and raises the ratio. The groups need scored phasic events. Their tests
  take seconds and epochs as independent, which overstates them, as the paper notes. Exclusions are inherited
  from rem-emg.
extends: rem-emg@1.0.0

params:
  mini_epoch: 1 s
  remove_mains: false
  remove_heartbeat: false
  lowest: {value: 2 Hz, doc: Lower edge of the low band}
  divide: {value: 20 Hz, doc: "Where the two bands meet; its bin is in both, as printed"}
  highest: {value: 55 Hz, doc: Upper edge of the high band}
  event_margin: {value: 1 s, doc: Time on either side of an event's first second that belongs to W2}
  min_sleep: {value: 4 h, over: 0 s, doc: A night with less sleep is flagged}
  min_rem: {value: 5 min, over: 0 s, doc: A night with less REM sleep is flagged; this is 10 epochs}

inputs:
  muscles: {min_rate: 110 Hz}
  phasic: {doc: Scored phasic events of the chin., events: [phasic]}

steps:
  band: null
  without_mains: {of: raw}
  powers:
    op: band_power
    of: scorable
    signal: emg
    after: 1 s
    bands: {low_power: [$lowest, $divide], high_power: [$divide, $highest]}
    clause: >-
      Each second has the spectrum of the 2 s that start with it, and the power at $lowest to $divide and at
      $divide to $highest. Our reading: the window is a Hamming window.
  ratios:
    op: calculate
    of: powers
    columns: {hflf: {add: [high_power], divide_by: [low_power]}}
    table: seconds
    clause: HF:LF is the power in the high band divided by that in the low band.
  epoch_means:
    op: aggregate
    of: scorable_epochs
    members: ratios
    columns: {hflf_mean: hflf}
    statistic: mean
    clause: The paper calls an epoch's value both an average and a sum. The average is over its seconds.
  epoch_lengths: {op: count_in, of: epoch_means, members: mini_epochs, into: seconds, clause: These are counted.}
  by_epoch:
    op: calculate
    of: epoch_lengths
    columns: {hflf_sum: {add: [hflf_mean], multiply_by: [seconds]}}
    table: epochs
    clause: "Our reading: the sum, which the paper's tables fit, takes an excluded second at the epoch's average."
  second_rms: {op: measure, of: ratios, signal: emg, features: [rms], clause: Each second also has its RMS.}
  period_backgrounds:
    op: aggregate
    of: rem_periods
    members: second_rms
    columns: {background_uv: rms}
    statistic: percentile
    percentile: 20 %
    clause: A REM period's background is the RMS that a fifth of its seconds stay under.
  by_period:
    op: aggregate
    of: period_backgrounds
    members: ratios
    columns: {hflf_median: hflf}
    statistic: median
    table: rem_periods
    show_table: true
    clause: Each REM period has its median ratio.

  epoch_events:
    {op: count_in, of: by_epoch, members: phasic, into: events, clause: An event belongs to the epoch of its onset.}
  grouped_epochs:
    op: label
    of: epoch_events
    cases:
      - {label: E1, where: {events: {equals: 0}}}
      - {label: E2, where: {events: {equals: 1}}}
      - {label: E3}
    table: grouped_epochs
    clause: E1 is the epochs with no phasic event, E2 those with one, and E3 those with two or more.
  epoch_groups:
    op: describe_groups
    of: grouped_epochs
    column: hflf_sum
    groups: [E1, E2, E3]
    table: epoch_groups
    show_table: true
    clause: The groups of epochs are described by their sums.
  epoch_tests:
    op: group_tests
    of: grouped_epochs
    column: hflf_sum
    groups: [E1, E2, E3]
    table: epoch_tests
    show_table: true
    clause: They are compared by ANOVA with Tukey, and by ROC area, which is not in the paper.

  second_events:
    op: count_in
    of: ratios
    members: phasic
    before: $event_margin
    after: $event_margin
    into: events
    clause: An event's window is the second of its onset, and $event_margin on either side.
  second_cover:
    {op: cover, of: second_events, by: phasic, into: phasic, clause: A long event goes on past its window.}
  grouped_seconds:
    op: label
    of: second_cover
    cases:
      - {label: W2, where: {events: {at_least: 1}}}
      - {label: W1, where: {phasic: {equals: 0 %}}}
    table: grouped_seconds
    clause: >-
      W2 is the seconds in an event's window, and W1 the other seconds that no event touches. Our reading: each
      second of W2 counts by itself, as the paper's degrees of freedom show.
  second_groups:
    op: describe_groups
    of: grouped_seconds
    column: hflf
    groups: [W1, W2]
    table: second_groups
    show_table: true
    clause: The groups of seconds are described by their ratios.
  second_tests:
    op: group_tests
    of: grouped_seconds
    column: hflf
    groups: [W1, W2]
    table: second_tests
    show_table: true
    clause: They are compared by Welch's t and by F, and by ROC area, which is not in the paper.
  spectra:
    op: relative_spectrum
    of: grouped_seconds
    signal: emg
    after: 1 s
    up_to: $highest
    resolution: 0.5 Hz
    into: spectrum
    clause: "Our reading: a relative spectrum is a second's power at each frequency over its total up to $highest."
  median_spectra:
    op: median_spectra
    of: spectra
    column: spectrum
    groups: [W1, W2]
    table: median_spectra
    clause: W1 and W2 each have a median relative spectrum.
  sleep: {op: select, of: hypnogram, unless: {label: [W]}, clause: Sleep is every scored stage but wake.}

metrics:
  hflf_median:
    {op: summary, of: ratios, column: hflf, statistic: median, clause: Median of the seconds' ratios in REM sleep.}
  hflf_mean: {op: summary, of: ratios, column: hflf, statistic: mean, clause: Their mean.}
  hflf_epoch_sum_median:
    {op: summary, of: by_epoch, column: hflf_sum, statistic: median, clause: Median of the epochs' sums.}
  hflf_epoch_mean_median:
    {op: summary, of: by_epoch, column: hflf_mean, statistic: median, clause: Median of the epochs' averages.}
  e1_median:
    {op: lookup, of: epoch_groups, column: median, where: {group: [E1]}, clause: Median of E1.}
  e2_median:
    {op: lookup, of: epoch_groups, column: median, where: {group: [E2]}, clause: Median of E2.}
  e3_median:
    {op: lookup, of: epoch_groups, column: median, where: {group: [E3]}, clause: Median of E3.}
  w2_count:
    {op: lookup, of: second_groups, column: n, where: {group: [W2]}, clause: Seconds in W2.}
  w1_median:
    {op: lookup, of: second_groups, column: median, where: {group: [W1]}, clause: Median of W1.}
  w2_median:
    {op: lookup, of: second_groups, column: median, where: {group: [W2]}, clause: Median of W2.}
  epochs_anova_p:
    {op: lookup, of: epoch_tests, column: p, where: {test: [anova]}, clause: ANOVA of E1 to E3.}
  seconds_welch_t:
    {op: lookup, of: second_tests, column: statistic, where: {test: [welch_t]}, clause: Welch's t of W2 against W1.}
  seconds_welch_p:
    {op: lookup, of: second_tests, column: p, where: {test: [welch_t]}, clause: Its p value.}
  seconds_variance_f:
    {op: lookup, of: second_tests, column: statistic, where: {test: [variance_f]}, clause: F of their variances.}
  seconds_roc_area:
    {op: lookup, of: second_tests, column: statistic, where: {test: [roc_area]}, clause: How well W2 parts from W1.}
  e2_roc_area:
    op: lookup
    of: epoch_tests
    column: statistic
    where: {test: [roc_area], groups: [E2-E1]}
    clause: How well E2 parts from E1.
  e3_roc_area:
    op: lookup
    of: epoch_tests
    column: statistic
    where: {test: [roc_area], groups: [E3-E1]}
    clause: How well E3 parts from E1.
  crossover:
    op: crossover
    of: median_spectra
    along: frequency
    falling: W1
    rising: W2
    clause: The frequency at which the two median spectra cross. It is 20.5 to 21 Hz in the paper.
  sleep_hours: {op: duration, of: sleep, unit: h, clause: Time asleep.}
  short_sleep:
    op: compare
    of: sleep_hours
    under: $min_sleep
    clause: 1 if the night has under $min_sleep of sleep.
    note: The night has under $min_sleep of sleep. The paper left such nights out.
  little_rem:
    op: compare
    of: rem_minutes
    under: $min_rem
    clause: 1 if the night has under $min_rem of REM sleep.
    note: The night has under $min_rem of REM sleep. The paper left such nights out.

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
  - name: a tone where the bands meet is in both
    given: {stage: [0+120 R]}
    signals: {chin: {frequency: 20 Hz}}
    expect: {hflf_median: {at_least: 0.999, at_most: 1.001}, hflf_epoch_sum_median: {at_least: 29.9, at_most: 30.1}, e1_median: null}
  - name: a tone on the lower edge is in the low band
    given: {stage: [0+120 R]}
    signals: {chin: {frequency: 2 Hz, rest: 10 uV, noise: 1 uV}}
    expect: {hflf_median: {at_least: 0.0028, at_most: 0.0034}}
  - name: a tone under the lower edge is in neither band
    given: {stage: [0+120 R]}
    signals: {chin: {frequency: 1 Hz, rest: 10 uV, noise: 1 uV}}
    expect: {hflf_median: {at_least: 1.7, at_most: 2.2}}
  - name: a tone on the upper edge is in the high band
    given: {stage: [0+120 R]}
    signals: {chin: {frequency: 55 Hz, rest: 10 uV, noise: 1 uV}}
    expect: {hflf_median: {at_least: 550, at_most: 680}}
  - name: scored events part the epochs and the seconds into groups
    given: {stage: [0+120 R], phasic: [40.1+1.9 chin x3 every 30, 110.1+1.9 chin]}
    signals: {chin: {frequency: 10 Hz, rest: 3 uV, noise: 1 uV, bursts: [40.1+1.9 9 uV at 35 Hz x3 every 30, 110.1+1.9 9 uV at 35 Hz]}}
    expect: {e1_median: {under: 1.2}, e3_median: {over: 100}, seconds_roc_area: {over: 0.9}, crossover: {over: 10, under: 35}}
  - name: an event takes the second of its onset and one on either side
    given: {stage: [0+120 R], phasic: [40.1+1 chin]}
    signals: {chin: {frequency: 10 Hz, rest: 3 uV, noise: 1 uV, bursts: [39.3+3.4 9 uV at 35 Hz]}}
    expect: {seconds_roc_area: {over: 0.99}, w2_count: 3, w2_median: {over: 50}, e3_median: null}
  - name: a night just short of the least sleep and REM sleep is flagged
    duration: 4 h
    rate: 128 Hz
    given: {stage: [0+270 R, 270+14100 N2]}
    signals: {chin: {noise: 1 uV}}
    expect: {short_sleep: 1, little_rem: 1}
  - name: a night with just enough of both is not
    duration: 4 h
    rate: 128 Hz
    given: {stage: [0+300 R, 300+14100 N2]}
    signals: {chin: {noise: 1 uV}}
    expect: {little_rem: 0, short_sleep: 0}
