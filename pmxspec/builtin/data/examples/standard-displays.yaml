# The whole standard library, unchanged.
displays_from_the_library: [disposition, baseline, efficacy, survival, events, laboratory, concentrations, parameters, covariates, listing]
general: {title: Standard displays}
