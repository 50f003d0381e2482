# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: plm-moving-max
version: 1.0.0
title: Periodic leg movements, by the moving-maximum detector of García (2019)
description: |
  As published in "Limbs Movements Detection and Classification using EMG signals". Breathing plays no part.
  The method has two flaws, which are kept. Its threshold of 0.08 of a normalised signal is 8 uV only if the
  night's peak is 100 uV, so one large artefact hides every movement. And its moving maximum widens every
  twitch by 1 s, past the 0.5 s that should exclude it.
extends: leg-leads@1.0.0

params:
  smoothing_edge: {value: 2.5 Hz, doc: Edge of the low-pass filter that smooths the rectified EMG}
  maximum_window: {value: 1 s, doc: Length of the centred moving maximum}
  rest_start: {value: quietest, doc: "Start of the resting stretch: a time such as 120 s, or quietest"}
  rest_length: {value: 30 s, doc: Length of the resting stretch}
  threshold_rise: {value: 0.08, over: 0, doc: "Rise above the resting maximum, as a fraction of the night's peak"}
  merge_gap: {value: 0.5 s, doc: Pulses less than this apart are one}
  min_duration: {value: 0.5 s, at_least: 0 s, doc: Shortest leg movement}
  max_duration: {value: 10 s, over: 0 s, doc: Longest leg movement}
  bilateral_onsets: {value: 5 s, doc: Movements of both legs with onsets less than this apart are one}
  min_interval: {value: 5 s, doc: Shortest onset-to-onset interval in a series}
  max_interval: {value: 90 s, doc: Longest onset-to-onset interval in a series}
  min_series_length: {value: 4, whole: true, at_least: 2, doc: Fewest movements in a series}

inputs:
  legs: {min_rate: 64 Hz, calibrated: false}

steps:
  flat_stretches: {within: 0, clause: A lead is flat where it does not change at all for 10 s or more.}
  rectified: {op: rectify, of: legs, clause: The EMG is rectified.}
  normalised: {op: normalise, of: rectified, clause: It is divided by its largest value in the night.}
  smoothed:
    op: bandpass
    of: normalised
    high: $smoothing_edge
    order: 8
    clause: >-
      It is smoothed by an 8th-order Butterworth low-pass at $smoothing_edge. Our reading: the filter runs in
      both directions, so that it delays nothing.
  amplitude:
    op: envelope
    of: smoothed
    measure: maximum
    window: $maximum_window
    step: 16 ms
    clause: "Amplitude is its centred moving maximum over $maximum_window. Our reading: the maximum has no weights."
  rest:
    op: resting_maximum
    of: amplitude
    start: $rest_start
    length: $rest_length
    clause: >-
      Rest is the largest amplitude in a resting stretch of $rest_length (start: $rest_start). Our reading: unless
      one is given, the stretch is the night's quietest.
  onset_level: {op: scale, of: rest, plus: $threshold_rise, clause: The threshold is $threshold_rise above rest.}
  pulses:
    op: threshold
    of: amplitude
    above: onset_level
    quiet: $merge_gap
    scored_as: leg_movement
    clause: A movement is a pulse above the threshold. Pulses under $merge_gap apart are one.
  bursts:
    op: require
    of: pulses
    that: observed_pct
    at_least: $min_observed
    detection_only: true
    skip_if_missing: true
    otherwise: the legs are flat for too much of sleep
    clause: "Our reading: nothing is scored unless a leg has a signal in $min_observed of sleep."
  lasting:
    op: select
    of: bursts
    where: {duration: {at_least: $min_duration, at_most: $max_duration}}
    clause: A leg movement lasts from $min_duration to $max_duration, on each leg alone. Others are ignored.
  leg_movements:
    op: join_leads
    of: lasting
    onsets_under: $bilateral_onsets
    emit: leg_movement
    clause: >-
      Our reading: two legs are detected apart, and their movements count as one if the onsets are under
      $bilateral_onsets apart.
  runs:
    op: series
    of: leg_movements
    min_interval: $min_interval
    max_interval: $max_interval
    too_soon: break
    clause: >-
      In a run, onsets are $min_interval to $max_interval apart; any other interval ends it. Our reading: runs are
      formed over the whole night, and movements in wake are counted apart.
  plm:
    op: select
    of: runs
    where: {series_length: {at_least: $min_series_length}}
    emit: plm
    clause: A movement is periodic if its series has $min_series_length or more movements.
  series:
    op: group
    of: plm
    by: series
    emit: series
    table: series
    clause: A series lasts from its first movement's onset to its last one's end.
  non_periodic:
    op: select
    of: runs
    where: {series_length: {under: $min_series_length}}
    clause: The movements of a shorter run are non-periodic.
  non_periodic_groups:
    op: group
    of: non_periodic
    by: series
    emit: non_periodic_group
    table: non_periodic_groups
    clause: Each shorter run is a non-periodic group.
  intervals: {op: intervals, of: leg_movements, clause: An interval runs from one onset to the next.}
  interval_histogram:
    op: histogram
    of: intervals
    during: sleep
    column: interval
    width: 2 s
    up_to: 100 s
    table: intervals
    clause: The intervals that end in sleep are counted in bins of 2 s.

metrics:
  lm_count: {op: count, of: leg_movements, during: sleep, clause: Leg movements that start in sleep.}
  lm_index: {op: rate, of: leg_movements, during: sleep, clause: Leg movements per hour of sleep.}
  lm_wake_count: {op: count, of: leg_movements, during: wake, clause: Leg movements that start in wake.}
  lm_wake_index: {op: rate, of: leg_movements, during: wake, clause: Leg movements per hour of wake.}
  plms_count:
    op: count
    of: plm
    during: sleep
    clause: "Periodic movements in sleep. Our reading: a movement takes the stage of its onset."
  plms_index:
    op: rate
    of: plm
    during: sleep
    clause: Periodic movements per hour of sleep.
    cutoffs:
      - {over: 15 /h, meaning: abnormal in adults, source: García 2019}
      - {over: 5 /h, meaning: abnormal in children, source: García 2019}
      - {at_least: 5 /h, under: 25 /h, meaning: mild, source: "ICSD, in García 2019"}
      - {at_least: 25 /h, under: 50 /h, meaning: moderate, source: "ICSD, in García 2019"}
      - {at_least: 50 /h, meaning: severe, source: "ICSD, in García 2019"}
    caveat: The cut-offs come from visual scoring, and an index alone is no diagnosis.
  plms_nrem_count: {op: count, of: plm, during: nrem, clause: Periodic movements in NREM sleep.}
  plms_nrem_index: {op: rate, of: plm, during: nrem, clause: Periodic movements per hour of NREM sleep.}
  plms_rem_count: {op: count, of: plm, during: rem, clause: Periodic movements in REM sleep.}
  plms_rem_index: {op: rate, of: plm, during: rem, clause: Periodic movements per hour of REM sleep.}
  plmw_count: {op: count, of: plm, during: wake, clause: Periodic movements in wake.}
  plmw_index: {op: rate, of: plm, during: wake, clause: Periodic movements per hour of wake.}
  plms_left_count:
    {op: count, of: plm, during: sleep_on_left, channels: [leg_left], clause: PLMS with the left leg.}
  plms_left_index:
    {op: rate, of: plm, during: sleep_on_left, channels: [leg_left], clause: "The same, per hour of sleep."}
  plms_right_count:
    {op: count, of: plm, during: sleep_on_right, channels: [leg_right], clause: PLMS with the right leg.}
  plms_right_index:
    {op: rate, of: plm, during: sleep_on_right, channels: [leg_right], clause: "The same, per hour of sleep."}
  plms_mean_duration:
    {op: summary, of: plm, during: sleep, column: duration, statistic: mean, clause: Mean duration of the PLMS.}
  series_count: {op: count, of: series, clause: Series in the whole night.}
  periodicity_index:
    op: share
    of: plm
    among: leg_movements
    during: sleep
    as_fraction: true
    clause: Periodic movements as a fraction of the movements that could have been, in sleep.
  plm_count: {op: count, of: plm, clause: "Periodic movements in the whole night, with or without a hypnogram."}
  plm_per_recording_hour:
    op: rate
    of: plm
    during: recording
    clause: Periodic movements per hour of recording. It needs no hypnogram, and is not the PLMS index.
  non_periodic_count: {op: count, of: non_periodic, clause: Non-periodic movements in the whole night.}
  non_periodic_group_count: {op: count, of: non_periodic_groups, clause: Non-periodic groups in the whole night.}

examples:
  - name: so is one that flickers in its last bits, while a very quiet lead is live
    waive: The lead need not be calibrated here, so no flicker is known to be small.
  - name: four movements make a series
    given:
      stage: [0+600 N2]
      leg_movement: [0+2 leg_left x4 every 20]
    expect: {plms_count: 4, plms_index: 24, series_count: 1, plms_mean_duration: 2}
  - name: three movements are no series
    given:
      stage: [0+600 N2]
      leg_movement: [0+2 leg_left x3 every 20]
    expect: {plms_count: 0, lm_count: 3}
    events: {plm: {dropped_by: {plm: 3}}}
  - name: the shortest interval is inclusive
    given:
      stage: [0+600 N2]
      leg_movement: [0+2 leg_left x4 every 5]
    expect: {plms_count: 4}
  - name: an interval just under the shortest makes no series
    given:
      stage: [0+600 N2]
      leg_movement: [0+2 leg_left x4 every 4.9]
    expect: {plms_count: 0}
  - name: the longest interval is inclusive
    given:
      stage: [0+600 N2]
      leg_movement: [0+2 leg_left x4 every 90]
    expect: {plms_count: 4}
  - name: an interval just over the longest ends a series
    given:
      stage: [0+600 N2]
      leg_movement: [0+2 leg_left x4 every 90.1]
    expect: {plms_count: 0}
  - name: the shortest duration is inclusive
    given:
      stage: [0+600 N2]
      leg_movement: [0+0.5 leg_left x4 every 20, 200+0.49 leg_left]
    expect: {plms_count: 4, lm_count: 4}
    events: {leg_movement: {dropped_by: {lasting: 1}}}
  - name: the longest duration is inclusive, and a longer movement is ignored
    given:
      stage: [0+600 N2]
      leg_movement: [0+10 leg_left x2 every 20, 40+10.1 leg_left, 60+2 leg_left x2 every 20]
    expect: {plms_count: 4, lm_count: 4}
  - name: a movement that comes too soon ends the run and starts the next
    given:
      stage: [0+600 N2]
      leg_movement: [0+2 leg_left x3 every 20, 43+2 leg_left x4 every 20]
    expect: {plms_count: 4, non_periodic_count: 3, non_periodic_group_count: 1}
  - name: both legs are one movement when the onsets are close
    given:
      stage: [0+600 N2]
      leg_movement: [0+1 leg_left x4 every 20, 4.9+1 leg_right x4 every 20]
    expect: {lm_count: 4, plms_left_count: 4, plms_right_count: 4}
  - name: both legs are two movements when the onsets are not close
    given:
      stage: [0+600 N2]
      leg_movement: [0+1 leg_left x4 every 20, 5+1 leg_right x4 every 20]
    expect: {lm_count: 8, plms_count: 8}
  - name: a series crosses wake, and its movements there are counted apart
    given:
      stage: [0+60 N2, 60+60 W, 120+60 R]
      leg_movement: [30+2 leg_left x4 every 30]
    expect: {plms_count: 2, plmw_count: 2, plms_rem_count: 1, plms_nrem_index: 60}
  - name: the threshold is a fraction of the night's peak
    signals: {leg_left: {rest: 1 uV, bursts: [10+3 100 uV, 60+3 13.5 uV, 90+3 11 uV]}}
    events: {leg_movement: {at: [9.5+4, 59.5+4], within: 0.3 s}}
  - name: the moving maximum widens a twitch into a movement
    signals: {leg_left: {rest: 1 uV, bursts: [60+0.2 50 uV]}}
    events: {leg_movement: {at: [59.42+1.36], within: 0.04 s}}
  - name: widened pulses under the merging gap apart are one
    signals: {leg_left: {rest: 1 uV, bursts: [20+1 50 uV x2 every 2.62, 80+1 50 uV x2 every 2.76]}}
    events: {leg_movement: {kept: 3}}
  - name: legs that are flat for a fifth of sleep are scored
    given: {stage: [0+300 N2]}
    duration: 300 s
    signals: {leg_left: {bursts: [20+2 30 uV, 240.1+59.9 0 uV]}}
    expect: {observed_pct: 80, lm_count: 1}
  - name: legs that are flat for longer are not
    given: {stage: [0+300 N2]}
    duration: 300 s
    signals: {leg_left: {bursts: [20+2 30 uV, 210.1+89.9 0 uV]}}
    expect: {observed_pct: 70, lm_count: null}
  - name: rest is the quietest stretch of the full length
    signals:
      leg_left: {rest: 5 uV, bursts: [10+3 100 uV, 30+27 1 uV, 90+3 15.5 uV]}
      leg_right: {rest: 5 uV, bursts: [10+3 100 uV, 30+36 1 uV, 110+3 15.5 uV]}
    events: {leg_movement: {at: [9.5+4, 109.5+4 leg_right], within: 0.4 s}}
  - name: the smoothing flattens a very short twitch
    signals: {leg_left: {rest: 1 uV, bursts: [10+3 100 uV, 60+0.04 58 uV, 90+0.04 75 uV]}}
    events: {leg_movement: {kept: 2}}
  - name: a stage in which the legs are flat has no figure
    given: {stage: [0+30 W, 30+240 N2, 270+30 R]}
    duration: 300 s
    signals: {leg_left: {bursts: [0+29 0 uV, 100+2 30 uV, 271+29 0 uV]}}
    expect: {plms_nrem_index: 0, plms_rem_index: null, lm_wake_index: null, plm_per_recording_hour: 0}
  - name: so it is with NREM sleep, and with the recording as a whole
    given: {stage: [0+30 N2, 30+180 R, 210+30 W]}
    duration: 300 s
    signals: {leg_left: {bursts: [0+29 0 uV, 220+2 30 uV, 241+59 0 uV]}}
    expect: {plms_nrem_index: null, plms_rem_index: 0, lm_wake_index: 120, plm_per_recording_hour: null}
  - name: a left leg that is flat for much of sleep has no figure of its own
    given: {stage: [0+120 N2]}
    signals: {leg_left: {bursts: [61+59 0 uV]}, leg_right: {}}
    expect: {plms_left_index: null, plms_right_index: 0}
  - name: nor has such a right leg
    given: {stage: [0+120 N2]}
    signals: {leg_left: {}, leg_right: {bursts: [61+59 0 uV]}}
    expect: {plms_left_index: 0, plms_right_index: null}
