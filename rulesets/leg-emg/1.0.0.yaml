# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: leg-emg
version: 1.0.0
title: Bursts of leg EMG, as the AASM and WASM rulesets all detect them
description: |
  The parent of plm-aasm-2.4, plm-wasm-2006 and plm-wasm-2016. The three standards share the amplitude rule.
  None of them says how to measure amplitude or rest, so those steps are our reading.
extends: leg-leads@1.0.0

params:
  band_low: {value: 10 Hz, doc: Lower edge of the EMG band}
  band_high: {value: 100 Hz, doc: Upper edge of the EMG band}
  envelope_window: {value: 0.15 s, doc: Length of the RMS window that measures amplitude}
  rest_window: {value: 60 s, doc: Length of the window in which resting EMG is measured}
  onset_rise: {value: 8 uV, over: 0 uV, doc: Rise above resting EMG that starts a movement}
  offset_rise: {value: 2 uV, at_least: 0 uV, doc: Rise above resting EMG within which a leg is quiet}
  offset_quiet: {value: 0.5 s, doc: Quiet time that ends a movement}
  noisy_rest: {value: 16 uV, over: 0 uV, doc: Resting EMG above this is flagged}

inputs:
  ecg:
    doc: Times the removal of heartbeat crosstalk.
    channels: [ecg]
    calibrated: false
    optional: true

steps:
  band:
    op: bandpass
    of: legs
    low: $band_low
    high: $band_high
    above_nyquist: clamp
    clause: The EMG is filtered from $band_low to $band_high.
  without_mains:
    op: remove_mains
    of: band
    clause: "Our reading: mains hum is subtracted before amplitude is measured."
  emg:
    op: remove_heartbeat
    of: without_mains
    ecg: ecg
    clause: "Our reading: heartbeat crosstalk is subtracted before amplitude is measured."
  amplitude:
    op: envelope
    of: emg
    window: $envelope_window
    step: 16 ms
    sharp_edges: true
    clause: "Our reading: amplitude is the RMS over $envelope_window, taken so that a burst keeps its edges."
  rest:
    op: baseline
    of: amplitude
    window: $rest_window
    clause: "Our reading: resting EMG is the amplitude of the quieter seconds in the surrounding $rest_window."
  noisy_stretches:
    op: threshold
    of: rest
    above: $noisy_rest
    emit: noisy_rest
    clause: A stretch in which resting EMG is above $noisy_rest is flagged.
    note: "{channels}: resting EMG is above $noisy_rest for {minutes} min. Check the movements scored there."
  onset_level:
    op: scale
    of: rest
    plus: $onset_rise
    clause: The level that starts a movement is $onset_rise above resting EMG.
  offset_level:
    op: scale
    of: rest
    plus: $offset_rise
    clause: A leg is quiet within $offset_rise of resting EMG.
  pulses:
    op: threshold
    of: amplitude
    above: onset_level
    until: offset_level
    quiet: $offset_quiet
    scored_as: leg_movement
    clause: >-
      A movement starts where the EMG rises by $onset_rise above rest. It ends where $offset_quiet begins that
      stays within $offset_rise of rest.
  bursts:
    op: require
    of: pulses
    that: observed_pct
    at_least: $min_observed
    detection_only: true
    skip_if_missing: true
    otherwise: the legs are flat for too much of sleep
    clause: "Our reading: nothing is scored unless a leg has a signal in $min_observed of sleep."

metrics:
  burst_count: {op: count, of: bursts, clause: "Bursts on either leg in the whole night, of any length."}

examples:
  - name: a rise just past the onset level starts a movement
    signals: {leg_left: {rest: 1.5 uV, bursts: [20+2 10 uV]}}
    expect: {burst_count: 1}
  - name: a rise just short of the onset level does not
    signals: {leg_left: {rest: 1.5 uV, bursts: [20+2 9 uV]}}
    expect: {burst_count: 0}
  - name: the rise is measured from rest
    signals: {leg_left: {rest: 6 uV, bursts: [20+2 13 uV, 60+2 15 uV]}}
    expect: {burst_count: 1}
  - name: a movement goes on while the EMG stays above the quiet level
    signals: {leg_left: {rest: 1.5 uV, bursts: [20+5 3.8 uV, 20+1 30 uV, 24+1 30 uV]}}
    expect: {burst_count: 1}
  - name: a movement ends when the EMG is back within the quiet level
    signals: {leg_left: {rest: 1.5 uV, bursts: [20+5 3.2 uV, 20+1 30 uV, 24+1 30 uV]}}
    expect: {burst_count: 2}
  - name: a pause a little under the quiet time does not end a movement
    signals: {leg_left: {bursts: [20+1 20 uV, 21.46+1 20 uV]}}
    expect: {burst_count: 1}
  - name: a pause a little over the quiet time does
    signals: {leg_left: {bursts: [20+1 20 uV, 21.6+1 20 uV]}}
    expect: {burst_count: 2}
  - name: loud rest is flagged
    signals: {leg_left: {rest: 17 uV}, leg_right: {rest: 15 uV}}
    events: {noisy_rest: {at: [0+120 leg_left], within: 1 s}}
  - name: sway under the EMG band is no movement
    signals: {leg_left: {bursts: [20+4 40 uV at 8 Hz, 60+4 16 uV at 12 Hz]}}
    expect: {burst_count: 1}
  - name: activity over the EMG band is no movement
    rate: 500 Hz
    signals: {leg_left: {bursts: [20+4 30 uV at 115 Hz, 60+4 16 uV at 85 Hz]}}
    expect: {burst_count: 1}
  - name: legs that are flat for a fifth of sleep are scored
    given: {stage: [0+300 N2]}
    duration: 300 s
    signals: {leg_left: {bursts: [20+2 30 uV, 240.1+59.9 0 uV]}}
    expect: {observed_pct: 80, burst_count: 1}
  - name: legs that are flat for longer are not
    given: {stage: [0+300 N2]}
    duration: 300 s
    signals: {leg_left: {bursts: [20+2 30 uV, 210.1+89.9 0 uV]}}
    expect: {observed_pct: 70, burst_count: null}
  - name: a twitch shorter than the RMS window must be louder to start a movement
    signals: {leg_left: {bursts: [20+0.096 16.5 uV, 60+0.096 14 uV]}}
    expect: {burst_count: 1}
  - name: tone becomes rest when it fills three quarters of the rest window
    duration: 180 s
    signals: {leg_left: {bursts: [70+40 20 uV]}, leg_right: {bursts: [70+50 20 uV]}}
    events: {noisy_rest: {kept: 1}}
  - name: mains hum is no resting EMG
    signals: {leg_left: {rest: 20 uV, frequency: 50 Hz, noise: 1.5 uV}}
    events: {noisy_rest: {kept: 0}}
  - name: heartbeats are no movements
    signals:
      ecg: {rest: 0 uV, noise: 5 uV, bursts: [0.5+0.08 500 uV at 12.5 Hz x140 every 0.8]}
      leg_left: {rest: 0 uV, noise: 1.5 uV, bursts: [0.5+0.08 40 uV at 25 Hz x140 every 0.8]}
    expect: {burst_count: 0}
