"""Parameters as Optuna's distributions, and back."""

from collections.abc import Mapping
from typing import Any, cast

from optuna import Study, Trial
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from solvers.space import Parameter
from tuner.experiments import Configuration
from tuner.surrogates.encoding import Encoding, rounded


def suggest_configuration(trial: Trial, encoding: Encoding) -> Configuration:
    """Have `trial` suggest each active parameter. EmptyRangeError if its choices leave one no value."""
    space, values = encoding.space, Configuration()
    for parameter in space.parameters:
        if not encoding.is_active(parameter, values):
            continue
        name, (low, high) = parameter.name, encoding.bounds(parameter, values)
        if parameter.values:
            values[name] = trial.suggest_categorical(name, parameter.values)
        elif parameter.kind == "integer":
            whole = trial.suggest_int(
                name, int(low), int(high), step=int(parameter.step or 1), log=parameter.log
            )
            values[name] = int(rounded(parameter, whole, low, high, 0))
        else:
            number = float(trial.suggest_float(name, low, high, step=parameter.step, log=parameter.log))
            values[name] = rounded(parameter, number, low, high, space.digits)
    return values


def ask_for(study: Study, values: Configuration, encoding: Encoding) -> Trial:
    """A trial of a given configuration. A value beyond its tuning range shows to the sampler as the edge."""
    inside, domains = dict(values), {}
    for name in values:
        parameter = encoding.parameters[name]
        if parameter.is_numeric:
            low, high = encoding.bounds(parameter, values)
            inside[name] = min(max(cast(float, values[name]), low), high)
        domains[name] = distribution(encoding, name, values | {name: inside[name]}, log=parameter.log)
    study.enqueue_trial(inside)
    return study.ask(domains)


def distribution(encoding: Encoding, name: str, values: Configuration, *, log: bool) -> BaseDistribution:
    """A parameter's range, widened for a starting value that lies outside it."""
    parameter = encoding.parameters[name]
    if parameter.values:
        return CategoricalDistribution(parameter.values)
    ends = (*encoding.bounds(parameter, values), cast(float, values[name]))
    if parameter.kind == "integer":
        return IntDistribution(int(min(ends)), int(max(ends)), log=log, step=int(parameter.step or 1))
    return FloatDistribution(min(ends), max(ends), log=log, step=parameter.step)


def constant_distributions(encoding: Encoding) -> dict[str, BaseDistribution]:
    """Those of the parameters whose bounds depend on no other."""
    return {
        p.name: distribution(encoding, p.name, {p.name: encoding.bounds(p, {})[0]}, log=p.log)
        for p in encoding.space.parameters
        if not p.is_dependent
    }


def as_parameter(name: str, domain: Any) -> Parameter:
    """A parameter for a distribution. Choices and steps are counted, since a choice may be any object."""
    if isinstance(domain, CategoricalDistribution):
        return Parameter(name, "categorical", values=tuple(range(len(domain.choices))))
    if _is_counted(domain):
        return Parameter(name, "integer", low=0, high=round((domain.high - domain.low) / domain.step))
    kind = "integer" if isinstance(domain, IntDistribution) else "real"
    return Parameter(name, kind, low=domain.low, high=domain.high, log=domain.log)


def from_optuna(params: Mapping[str, Any], domains: Mapping[str, Any]) -> Configuration:
    """A trial's `params` as values of the parameters that `as_parameter` makes of `domains`."""
    values = Configuration()
    for name, domain in domains.items():
        if name in params:
            number = domain.to_internal_repr(params[name])
            if _is_counted(domain):
                number = round((number - domain.low) / domain.step)
            values[name] = int(number) if isinstance(domain, CategoricalDistribution) else number
    return values


def to_optuna(value: Any, domain: Any) -> Any:
    """The reverse of `from_optuna`, for one value."""
    number = min(domain.low + value * domain.step, domain.high) if _is_counted(domain) else value
    return domain.to_external_repr(number)


def _is_counted(domain: Any) -> bool:
    return getattr(domain, "step", None) is not None and not domain.log
