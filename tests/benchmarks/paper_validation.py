"""The residual on 10,000 random cases, and on the plans of `optimize`."""

import sys

from measure import verdict

from relot.scenarios.studies.validate import validate_random


def main():
    met = []
    for policy, count in ((None, 10_000), ("optimize", 300)):
        validation, name = validate_random(count, seed=0, policy=policy), policy or "mixed plans"
        worst = validation.worst.relative_residual
        met.append(verdict(f"{name}: largest residual over the total", worst, at_most=1e-9))
        if policy is None:
            met.append(verdict(f"{name}: cases compared", len(validation.cases), at_least=count))
            for feature, cases in validation.coverage.items():
                met.append(verdict(f"{name}: cases with a {feature}", cases, at_least=count // 10))
        else:
            print(f"     {len(validation.cases)} of {count} compared, with {validation.coverage}")
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
