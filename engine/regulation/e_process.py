"""E-processes for VaR and ES (Wang, Wang and Ziegel): evidence that stays valid however often it is looked at."""

import numpy as np

from engine.arrays import Floats

# By Ville's inequality a correct model's process ever reaches 20 with probability at most 1/20.
ALARM = 20.0
_LARGEST_BET = 0.5
# In units of 1/a. One freak day, such as a loss on a flat book, would otherwise shrink every later bet to nothing.
_LARGEST_E_FOR_BETS = 10.0
# Keeps reported values finite. Lowering an e-value never makes it invalid.
_LARGEST_VALUE = 1e100


def var_e_values(exception: Floats, a: float) -> Floats:
    return exception / a


def es_e_values(pnl: Floats, var: Floats, es: Floats, a: float) -> Floats:
    """Where ES equals VaR the model rules out any larger loss: one is strong evidence, and none is no evidence."""
    excess, room = np.maximum(-pnl - var, 0.0), a * (es - var)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        ruled_out = np.where(excess > 0, _LARGEST_E_FOR_BETS / a, 1.0 + excess)
        return np.minimum(np.where(room <= 0, ruled_out, excess / room), _LARGEST_VALUE)


def e_process(e: Floats, a: float) -> Floats:
    """The process after each day. Each bet uses earlier days only."""
    gain = np.minimum(e, _LARGEST_E_FOR_BETS / a) - 1.0
    earlier, earlier_squares = (np.concatenate([[0.0], np.cumsum(x)[:-1]]) for x in (gain, gain * gain))
    bet = np.divide(earlier, earlier_squares, out=np.zeros(earlier.size), where=earlier_squares > 0)
    logs = np.cumsum(np.log1p(np.clip(bet, 0.0, _LARGEST_BET) * (e - 1.0)))
    return np.exp(np.minimum(logs, np.log(_LARGEST_VALUE)))
