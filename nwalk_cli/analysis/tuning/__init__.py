"""The probability of a type of walk as a function of one unknown in the weights, and its level sets."""
