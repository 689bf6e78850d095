package lp

import (
	"strings"

	"cantle/core/files/naming"
)

// nameRules admits only what CPLEX, Gurobi and HiGHS all take for a name. A name with % is
// encoded too, so that none is taken for a stand-in.
var nameRules = naming.Rules{Awkward: isAwkward, StartsBadly: startsBadly}

func isAwkward(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`+-*/^<>=:[]\%|`, r) }

// reservedWords are no headers on their own, but are part of one or of a bound.
var reservedWords = []string{"free", "subject", "such", "lazy", "user"}

// startsBadly reports whether some reader would take a name for a number, a keyword or a formula.
// Those that parse with strtod find a number at the start of "inflow" and "nanny".
func startsBadly(name string) bool {
	if strings.IndexByte("0123456789.(;", name[0]) >= 0 || lookUp([]byte(name)) != noSection {
		return true
	}
	if startsLikeExponent(name) {
		return true
	}
	if head := name[:min(len(name), len("inf"))]; strings.EqualFold(head, "inf") || strings.EqualFold(head, "nan") {
		return true
	}
	for _, reserved := range reservedWords {
		if strings.EqualFold(name, reserved) {
			return true
		}
	}
	return false
}

// startsLikeExponent reports whether CPLEX, which ignores the blank in "2 E1", would join a name to its coefficient.
func startsLikeExponent(name string) bool {
	return strings.IndexByte("eE", name[0]) >= 0 && (len(name) == 1 || strings.IndexByte("0123456789.eE", name[1]) >= 0)
}
