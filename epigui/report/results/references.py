"""The literature behind the methods that a result really used."""

from collections.abc import Sequence

from epigui.core.data.examples import examples
from epigui.core.description.spec import Description
from epigui.core.estimators.spec import Comparison, FitResult, GuidedAnswer
from epigui.core.forecasting.spec import Backtest, Forecast
from epigui.core.laboratory.spec import Analysis, Scenarios, Sweep
from epigui.core.models.model import Model
from epigui.core.models.stages import own_stages
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.places.spec import Places
from epigui.core.project.kinds import data_of
from epigui.core.replication.papers import paper_named
from epigui.core.replication.spec import Replication
from epigui.core.solvers.spec import SimulationResult
from epigui.core.study.result import Study

_WORKS = {
    "r0": "van den Driessche P, Watmough J (2002). Reproduction numbers and sub-threshold endemic "
    "equilibria for compartmental models of disease transmission. Mathematical Biosciences "
    "180:29–48.",
    "ode": "Dormand JR, Prince PJ (1980). A family of embedded Runge–Kutta formulae. Journal of "
    "Computational and Applied Mathematics 6:19–26.",
    "gillespie": "Gillespie DT (1977). Exact stochastic simulation of coupled chemical reactions. "
    "Journal of Physical Chemistry 81:2340–2361.",
    "tau-leap": "Gillespie DT (2001). Approximate accelerated stochastic simulation of chemically "
    "reacting systems. Journal of Chemical Physics 115:1716–1733.",
    "sde": "Kloeden PE, Platen E (1992). Numerical Solution of Stochastic Differential Equations. "
    "Springer.",
    "kalman": "Jazwinski AH (1970). Stochastic Processes and Filtering Theory. Academic Press.",
    "particle": "Gordon NJ, Salmond DJ, Smith AFM (1993). Novel approach to nonlinear/non-Gaussian "
    "Bayesian state estimation. IEE Proceedings F 140:107–113.",
    "mcmc": "Hastings WK (1970). Monte Carlo sampling methods using Markov chains and their "
    "applications. Biometrika 57:97–109.",
    "rhat": "Vehtari A, Gelman A, Simpson D, Carpenter B, Bürkner P-C (2021). Rank-normalization, "
    "folding, and localization: an improved R-hat for assessing convergence of MCMC. Bayesian "
    "Analysis 16:667–718.",
    "laplace": "Rue H, Martino S, Chopin N (2009). Approximate Bayesian inference for latent "
    "Gaussian models by using integrated nested Laplace approximations. Journal of the Royal "
    "Statistical Society B 71:319–392.",
    "hmc": "Neal RM (2011). MCMC using Hamiltonian dynamics. In Handbook of Markov Chain Monte "
    "Carlo. Chapman & Hall.",
    "stages": "Wearing HJ, Rohani P, Keeling MJ (2005). Appropriate models for the management of "
    "infectious diseases. PLoS Medicine 2:e174.",
    "bootstrap": "Efron B, Tibshirani RJ (1993). An Introduction to the Bootstrap. Chapman & Hall.",
    "profile": "Venzon DJ, Moolgavkar SH (1988). A method for computing profile-likelihood-based "
    "confidence intervals. Applied Statistics 37:87–94.",
    "rt": "Cori A, Ferguson NM, Fraser C, Cauchemez S (2013). A new framework and software to "
    "estimate time-varying reproduction numbers during epidemics. American Journal of "
    "Epidemiology 178:1505–1512.",
    "blocks": "Künsch HR (1989). The jackknife and the bootstrap for general stationary "
    "observations. Annals of Statistics 17:1217–1241.",
    "wis": "Bracher J, Ray EL, Gneiting T, Reich NG (2021). Evaluating epidemic forecasts in an "
    "interval format. PLOS Computational Biology 17:e1008618.",
    "network": "Kingma DP, Ba J (2015). Adam: a method for stochastic optimization. International "
    "Conference on Learning Representations.",
    "study": "Morris TP, White IR, Crowther MJ (2019). Using simulation studies to evaluate "
    "statistical methods. Statistics in Medicine 38:2074–2102.",
    "contacts": "Prem K, van Zandvoort K, Klepac P, Eggo RM, Davies NG, CMMID COVID-19 Working "
    "Group, Cook AR, Jit M (2021). "
    "Projecting contact matrices in 177 geographical regions: an update and comparison with "
    "empirical data for the COVID-19 era. PLOS Computational Biology 17:e1009098.",
    "normality": "Shapiro SS, Wilk MB (1965). An analysis of variance test for normality (complete "
    "samples). Biometrika 52:591–611.",
    # In place of the example's citation, which saved projects hold and which has another style.
    "eyam": "Raggett GF (1982). A stochastic model of the Eyam plague. Journal of Applied "
    "Statistics 9:212–226.",
}
_BY_METHOD = {"ekf": "kalman", "ekf-plain": "kalman", "mcmc": "mcmc"}


def _of_model(model: Model) -> list[str | None]:
    is_shipped = model.groups and model.groups.is_shipped
    return ["r0", "contacts" if is_shipped else None, "stages" if own_stages(model) else None]


def _keys(result: object) -> list[str | None]:
    match result:
        case SimulationResult():
            return [*_of_model(result.spec.model), result.spec.method]
        case Analysis() | Sweep():
            return [*_of_model(result.spec.simulation.model), "ode"]
        case Scenarios():
            return ["ode", *(k for s in result.spec.scenarios.values() for k in _of_model(s.model))]
        case FitResult(guided=GuidedAnswer(sampled=sampled)):
            return ["r0", "stages", "laplace", *(("hmc", "rhat") if sampled else ())]
        case FitResult(spec=spec):
            keys = [
                *_of_model(spec.model),
                spec.solver,
                result.likelihood,
                _BY_METHOD.get(spec.method),
            ]
            return [*keys, spec.intervals, "rhat" if result.posterior else None]
        case Comparison():
            return [key for one in result.fits for key in _keys(one.result)]
        case Monitor():
            return ["blocks", *_keys(result.rt)]
        case Rt():
            return ["rt"]
        case Forecast():
            return ["network" if result.losses else None, *_keys(result.spec.fit)]
        case Backtest():
            learnt = {"mlp", "hybrid"} & {score.forecaster for score in result.scores}
            return ["wis", "network" if learnt else None]
        case Study(spec=study):
            return ["study", study.process, *(_BY_METHOD.get(e.method) for e in study.estimators)]
        case Places():
            return [key for _, one in result.items() for key in _keys(one)]
        case Replication():
            parts = result.fit, result.guided_fit, result.study
            return ["network" if result.monitor else None, *(k for p in parts for k in _keys(p))]
        case Description():
            return ["normality"]
    return []


def references(results: Sequence[object]) -> list[str]:
    works = {_WORKS[key] for result in results for key in _keys(result) if key in _WORKS}
    singles = [one for many in results if isinstance(many, Places) for _, one in many.items()]
    sources = {data.source for result in (*results, *singles) if (data := data_of(result))}
    cited = {
        _WORKS.get(name, example.citation)
        for name, example in examples().items()
        if example.citation in sources
    }
    cited |= {paper_named(r.spec.paper).citation for r in results if isinstance(r, Replication)}
    return sorted(works | cited, key=str.casefold)
