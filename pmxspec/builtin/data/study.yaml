# The details of the demo's study.
name: PMX101-017 ADaM
protocol: PMX101-017
description: Analysis datasets of an invented phase 2 trial in lung cancer.
standards: [{id: ig, name: ADaMIG, version: "1.3", status: Final}]
documents: [{id: sap, name: SAP, title: Statistical Analysis Plan, href: sap.pdf, kind: Supplemental}]
displays:
  - id: survival
    name: Figure 14.2.1
    title: Overall survival by planned treatment
    results:
      - id: curves
        name: OS
        description: Kaplan-Meier estimates
        reason: SPECIFIED IN SAP
        purpose: PRIMARY OUTCOME MEASURE
        parameter: ADTTE.PARAMCD
        datasets: [{id: adtte, name: ADTTE, variables: [AVAL, CNSR], conditions: [{variable: PARAMCD, values: [OS]}]}]
        documentation: Unstratified, with Greenwood's variance.
        documentation_links: [{document: SAP, pages: "12"}]
