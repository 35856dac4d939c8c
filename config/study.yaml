# The four papers' own tables, on a simulated survey. Run it with: birthtiming run --directory <this folder>
# For a report about a survey of yours, with nothing to edit, start again with: birthtiming init DIR FILE
# Paths are relative to that folder. A config is as trusted as a program: run only one that you have read.

replicate: false # With true, the papers' own replications run beside your surveys.
papers: [ford1981, bloom1983, schmertmann2004, heckman1989]

own_surveys:
  my_survey:
    title: Simulated example survey
    recipe: surveys/my_survey.yaml
  # A built-in recipe, and your file:
  # kenya: {recipe: dhs, files: [surveys/women.dta]}
  # A file that is a history table already, for one paper only:
  # village: {files: [surveys/village.xlsx], papers: [ford1981]}

# The rest is optional: each survey is a dataset of each paper, with all women as its one subgroup.
ford1981:
  datasets:
    my_survey:
      subgroups:
        all: {}
        white: {where: {race: white}}
        black: {where: {race: black}}

bloom1983:
  datasets:
    my_survey:
      fit:
        cohorts: [25-34, 35-49]
        covariates: [black, ed_hs, ed_gt_hs]
      counterfactuals:
        otherwise: [35-49, 25-34]

heckman1989:
  datasets:
    my_survey:
      subgroups:
        older: {where: {born_year: {max: 1974}}}
        younger: {where: {born_year: {min: 1975}}}
      fit:
        terms: {background: black, education: education}

# Standard errors from a design-based bootstrap, in jobs of 100 replicates:
# bootstrap: {replicates: 500, batch: 100}
