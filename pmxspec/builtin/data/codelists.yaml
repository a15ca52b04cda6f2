# A term is [text value, number, meaning, NCI code]. Trailing parts may be left out.
sex: {name: Sex, nci_code: C66731, terms: [[M, 1, Male, C20197], [F, 2, Female, C16576]]}
race:
  name: Race
  nci_code: C74457
  terms:
    - [WHITE, 1, White, C41261]
    - [BLACK OR AFRICAN AMERICAN, 2, Black or African American, C16352]
    - [ASIAN, 3, Asian, C41260]
    - [OTHER, 4, Other, C17649]
    - [UNKNOWN, 5, Unknown, C17998]
    - [AMERICAN INDIAN OR ALASKA NATIVE, 6, American Indian or Alaska Native, C41259]
    - [NATIVE HAWAIIAN OR OTHER PACIFIC ISLANDER, 7, Native Hawaiian or Other Pacific Islander, C41219]
    - [NOT REPORTED, 8, Not reported, C43234]
analysis-race:
  name: Analysis race
  terms:
    - [WHITE, 1, White]
    - [BLACK OR AFRICAN AMERICAN, 2, Black or African American]
    - [ASIAN, 3, Asian]
    - [OTHER, 4, Other]
    - [UNKNOWN, 5, Unknown]
ethnicity:
  name: Ethnicity
  terms: [[HISPANIC OR LATINO, 1, Hispanic or Latino], [NOT HISPANIC OR LATINO, 2, Not Hispanic or Latino], [UNKNOWN, 3, Unknown]]
no-yes: {name: No or yes, nci_code: C66742, terms: [["N", 0, "No", C49487], ["Y", 1, "Yes", C49488]]}
subject-type: {name: Subject type, terms: [[HEALTHY VOLUNTEER, 1, Healthy volunteer], [PATIENT, 2, Patient]]}
event:
  name: Event
  terms: [["", 0, Observation], ["", 1, Dose], ["", 2, Other event], ["", 3, Reset], ["", 4, Reset and dose]]
missing-dv: {name: Missing result, terms: [["", 0, DV is used], ["", 1, DV is missing or not used]]}
exclusion: {name: Exclusion, terms: [["", 0, Included], ["", 1, Excluded]]}
steady-state:
  name: Steady state
  terms: [["", 0, Not at steady state], ["", 1, At steady state], ["", 2, "At steady state, added to earlier doses"]]
formulation: {name: Formulation, terms: [[TABLET, 1, Tablet], [CAPSULE, 2, Capsule], [SOLUTION, 3, Solution], [INJECTION, 4, Injection]]}
route: {name: Route, terms: [[ORAL, 1, Oral], [INTRAVENOUS, 2, Intravenous], [SUBCUTANEOUS, 3, Subcutaneous], [INTRAMUSCULAR, 4, Intramuscular]]}
response:
  name: Response
  terms: [[CR, 1, Complete response], [PR, 2, Partial response], [SD, 3, Stable disease], [PD, 4, Progressive disease], [NE, 5, Not evaluable]]
censoring: {name: Censoring, terms: [["", 0, Event], ["", 1, Censored]]}
occurrence: {name: Occurrence, terms: [["", 0, No event], ["", 1, Event]]}

# CDISC's own terms, for the SDTM and ADaM templates. Each list is a start, not the whole.
ny: {name: No Yes Response, nci_code: C66742, terms: [["N", "", "No", C49487], ["Y", "", "Yes", C49488]]}
yes-only: {name: Yes Only, nci_code: C66742, terms: [["Y", "", "Yes", C49488]]}
cdisc-sex: {name: Sex, nci_code: C66731, terms: [[M, 1, Male, C20197], [F, 2, Female, C16576], [U, 3, Unknown, C17998]]}
cdisc-race:
  name: Race
  nci_code: C74457
  terms:
    - [WHITE, 1, "", C41261]
    - [BLACK OR AFRICAN AMERICAN, 2, "", C16352]
    - [ASIAN, 3, "", C41260]
    - [AMERICAN INDIAN OR ALASKA NATIVE, 4, "", C41259]
    - [NATIVE HAWAIIAN OR OTHER PACIFIC ISLANDER, 5, "", C41219]
    - [OTHER, 6, "", C17649]
    - [UNKNOWN, 7, "", C17998]
    - [NOT REPORTED, 8, "", C43234]
ethnic: {name: Ethnic Group, nci_code: C66790, terms: [[HISPANIC OR LATINO, "", "", C17459], [NOT HISPANIC OR LATINO, "", "", C41222]]}
ageu: {name: Age Unit, nci_code: C66781, terms: [[YEARS, "", "", C29848]]}
aesev: {name: Severity/Intensity Scale for Adverse Events, nci_code: C66769, terms: [[MILD, 1, "", C41338], [MODERATE, 2, "", C41339], [SEVERE, 3, "", C41340]]}
out:
  name: Outcome of Event
  nci_code: C66768
  terms:
    - [RECOVERED/RESOLVED, "", "", C49498]
    - [RECOVERED/RESOLVED WITH SEQUELAE, "", "", C49495]
    - [RECOVERING/RESOLVING, "", "", C49496]
    - [NOT RECOVERED/NOT RESOLVED, "", "", C49494]
    - [FATAL, "", "", C48275]
    - [UNKNOWN, "", "", C17998]
acn:
  name: Action Taken with Study Treatment
  nci_code: C66767
  terms:
    - [DOSE NOT CHANGED, "", "", C49504]
    - [DOSE REDUCED, "", "", C49505]
    - [DOSE INCREASED, "", "", C49503]
    - [DRUG INTERRUPTED, "", "", C49501]
    - [DRUG WITHDRAWN, "", "", C49502]
    - [NOT APPLICABLE, "", "", C48660]
    - [UNKNOWN, "", "", C17998]
nd: {name: Not Done, nci_code: C66789, terms: [[NOT DONE, "", "", C49484]]}
epoch: {name: Epoch, nci_code: C99079, terms: [[SCREENING, "", "", C48262], [TREATMENT, "", "", C49236]]}
dose-unit: {name: Dose Unit, nci_code: C71620, terms: [[mg, "", "", C28253], [mL, "", "", C28254]]}
frm: {name: Pharmaceutical Dosage Form, nci_code: C66726, terms: [[TABLET, "", "", C42998], [SOLUTION, "", "", C42986], [INJECTION, "", "", C42946]]}
freq: {name: Frequency, nci_code: C71113, terms: [[ONCE, "", "", C64576], [QD, "", "", C25473], [BID, "", "", C64496], [TID, "", "", C64527]]}
cdisc-route:
  name: Route of Administration Response
  nci_code: C66729
  terms: [[ORAL, "", "", C38288], [INTRAVENOUS, "", "", C38276], [SUBCUTANEOUS, "", "", C38299], [INTRAMUSCULAR, "", "", C28161]]
position: {name: Position, nci_code: C71148, terms: [[SUPINE, "", "", C62167], [STANDING, "", "", C62166]]}
vstestcd:
  name: Vital Signs Test Code
  nci_code: C66741
  terms:
    - [SYSBP, "", Systolic Blood Pressure, C25298]
    - [DIABP, "", Diastolic Blood Pressure, C25299]
    - [PULSE, "", Pulse Rate, C49676]
    - [TEMP, "", Temperature, C25206]
    - [HEIGHT, "", Height, C25347]
    - [WEIGHT, "", Weight, C25208]
vsresu:
  name: Units for Vital Signs Results
  nci_code: C66770
  terms: [[mmHg, "", "", C49670], [beats/min, "", "", C49673], [C, "", "", C42559], [F, "", "", C44277], [cm, "", "", C49668], [in, "", "", C48500], [kg, "", "", C28252], [LB, "", "", C48531]]
datefl: {name: Date Imputation Flag, nci_code: C81223, terms: [[D, "", Day imputed, C81212], [M, "", Month and day imputed, C81211], ["Y", "", Whole date imputed, C81210]]}
dtype:
  name: Derivation Type
  nci_code: C81224
  terms: [[AVERAGE, "", "", C81209], [LOCF, "", "", C81198], [COPY, "", "", C184383], [HALFLLOQ, "", "", C170546]]
end-of-study: {name: End of Study Status, terms: [[COMPLETED], [DISCONTINUED], [ONGOING]]}
range-indicator: {name: Reference Range Indicator, terms: [[LOW], [NORMAL], [HIGH]]}
meddra: {name: Adverse Event Dictionary, dictionary: MedDRA}
iso3166: {name: Country, dictionary: ISO 3166-1 alpha-3}
