# An input is "name | unit | meaning". The examples are checked whenever a formula is saved.
bmi:
  title: Body mass index
  inputs: |-
    weight | kg
    height | cm
  expression: weight / (height / 100) ^ 2
  unit: kg/m2
  meaning: bmi
  source: Keys et al., J Chronic Dis 1972;25:329
  examples: weight=70.31 height=165.1 -> 25.7943

bsa_du_bois:
  title: Body surface area (Du Bois)
  inputs: |-
    weight | kg
    height | cm
  expression: 0.007184 * weight ^ 0.425 * height ^ 0.725
  unit: m2
  meaning: bsa
  source: Du Bois and Du Bois, Arch Intern Med 1916;17:863
  examples: weight=75 height=170 -> 1.864

bsa_mosteller:
  title: Body surface area (Mosteller)
  inputs: |-
    weight | kg
    height | cm
  expression: sqrt(height * weight / 3600)
  unit: m2
  meaning: bsa
  source: Mosteller, N Engl J Med 1987;317:1098
  examples: weight=75 height=170 -> 1.882

cockcroft_gault:
  title: Creatinine clearance (Cockcroft-Gault)
  inputs: |-
    creatinine | mg/dL
    age | year
    weight | kg
    sex | text
  expression: (140 - age) * weight / (72 * creatinine) * (if sex = "F" then 0.85 else 1)
  unit: mL/min
  meaning: clearance
  source: Cockcroft and Gault, Nephron 1976;16:31
  examples: creatinine=1.09 age=55 weight=90 sex=M -> 97.477

ckd_epi_2009:
  title: eGFR (CKD-EPI 2009)
  inputs: |-
    creatinine | mg/dL
    age | year
    sex | text
    black | text | race
  expression: |-
    141 * min(ratio, 1) ^ alpha * max(ratio, 1) ^ -1.209 * 0.993 ^ age * female * race
    where ratio = creatinine / (if sex = "F" then 0.7 else 0.9),
      alpha = if sex = "F" then -0.329 else -0.411,
      female = if sex = "F" then 1.018 else 1,
      race = if black = "Y" then 1.159 else 1
  unit: mL/min/1.73m2
  meaning: egfr
  source: Levey et al., Ann Intern Med 2009;150:604
  examples: |-
    creatinine=1 age=24 sex=F black=N -> 78.790
    creatinine=1 age=24 sex=M black=Y -> 121.552

ckd_epi_2021:
  title: eGFR (CKD-EPI 2021)
  inputs: |-
    creatinine | mg/dL
    age | year
    sex | text
  expression: |-
    142 * min(ratio, 1) ^ alpha * max(ratio, 1) ^ -1.200 * 0.9938 ^ age * female
    where ratio = creatinine / (if sex = "F" then 0.7 else 0.9),
      alpha = if sex = "F" then -0.241 else -0.302,
      female = if sex = "F" then 1.012 else 1
  unit: mL/min/1.73m2
  meaning: egfr
  source: Inker et al., N Engl J Med 2021;385:1737
  examples: |-
    creatinine=96.3umol/L age=55 sex=M -> 80.2293
    creatinine=70umol/L age=52 sex=F -> 89.7175

mdrd:
  title: eGFR (MDRD)
  inputs: |-
    creatinine | mg/dL
    age | year
    sex | text
    black | text | race
  expression: |-
    175 * creatinine ^ -1.154 * age ^ -0.203 * female * race
    where female = if sex = "F" then 0.742 else 1,
      race = if black = "Y" then 1.212 else 1
  unit: mL/min/1.73m2
  meaning: egfr
  source: Levey et al., Ann Intern Med 2006;145:247
  examples: creatinine=1.09 age=55 sex=M black=N -> 70.2

schwartz:
  title: eGFR in children (bedside Schwartz)
  inputs: |-
    creatinine | mg/dL
    height | cm
  expression: 0.413 * height / creatinine
  unit: mL/min/1.73m2
  meaning: egfr
  source: Schwartz et al., J Am Soc Nephrol 2009;20:629
  examples: creatinine=1 height=174 -> 71.862

ibw_devine:
  title: Ideal body weight (Devine, not floored)
  inputs: |-
    height | cm
    sex | text
  expression: (if sex = "F" then 45.5 else 50) + 2.3 * (height / 2.54 - 60)
  unit: kg
  meaning: weight
  source: Devine, Drug Intell Clin Pharm 1974;8:650. Below 152.4 cm the result goes on falling.
  examples: height=177.8 sex=M -> 73.00

ffm_janmahasatian:
  title: Fat-free mass (Janmahasatian)
  inputs: |-
    weight | kg
    bmi | kg/m2
    sex | text
  expression: |-
    if sex = "F" then 9270 * weight / (8780 + 244 * bmi)
    else 9270 * weight / (6680 + 216 * bmi)
  unit: kg
  meaning: weight
  source: Janmahasatian et al., Clin Pharmacokinet 2005;44:1051
  examples: |-
    weight=80 bmi=30 sex=M -> 56.353
    weight=80 bmi=30 sex=F -> 46.062

hepatic_nci:
  title: Hepatic function (NCI; 1 normal, 2 mild, 3 moderate, 4 severe)
  inputs: |-
    bilirubin | mg/dL
    bilirubin_uln | mg/dL
    ast | U/L
    ast_uln | U/L
  expression: |-
    if bilirubin > 3 * bilirubin_uln then 4
    else if bilirubin > 1.5 * bilirubin_uln then 3
    else if bilirubin > bilirubin_uln or ast > ast_uln then 2
    else 1
  meaning: hepatic_category
  source: The criteria of the NCI Organ Dysfunction Working Group
  examples: |-
    bilirubin=1.8 bilirubin_uln=1.2 ast=10 ast_uln=33 -> 2
    bilirubin=3.6 bilirubin_uln=1.2 ast=4 ast_uln=33 -> 3

renal_category:
  title: Renal function (1 normal, 2 mild, 3 moderate, 4 severe)
  inputs: clearance | mL/min
  expression: "cut(clearance, from: (30, 60, 90), into: (4, 3, 2, 1))"
  meaning: renal_category
  source: FDA guidance, Pharmacokinetics in Patients with Impaired Renal Function, 2024
  examples: clearance=60 -> 2
