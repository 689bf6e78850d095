package named

import (
	"errors"
	"math"
	"strings"
	"testing"

	"cantle/core/model"
)

func setText(o *Options, name, text string) error {
	option, err := OptionTable.Find(name, forAll)
	if err != nil {
		return err
	}
	return option.SetText(o, text)
}

func TestOptionsTakeText(t *testing.T) {
	got, want := DefaultOptions(), DefaultOptions()
	for name, text := range map[string]string{"method": "Schur", "tolerance": " 1e-6", "max_scenarios": "1e6",
		"presolve": "off", "verbose": "true", "seed": "9007199254740991", "time_limit": "0.5"} {
		if err := setText(&got, name, text); err != nil {
			t.Error(err)
		}
	}
	want.Method, want.Tolerance, want.MaxScenarios, want.Presolve = "schur", 1e-6, 1_000_000, false
	want.Verbose, want.Seed, want.TimeLimit = true, 1<<53-1, 0.5
	if got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestBadOptionsAreExplainedAndChangeNothing(t *testing.T) {
	for _, c := range [][3]string{
		{"tolerence", "1", `did you mean "tolerance"?`},
		{"tol", "1", `did you mean "tolerance"?`},
		{"Time-Limit", "1", `did you mean "time_limit"?`},
		{"sede", "1", `did you mean "seed"?`},
		{"method", "simplex", `one of auto, ipm, schur`},
		{"threads", "1.5", "an integer from 0 to 1024, not 1.5"},
		{"threads", "-1", "not -1"},
		{"seed", "9007199254740993", "seed must be"},
		{"tolerance", "nan", "not nan"},
		{"tolerance", "1,5", `not "1,5"`},
		{"presolve", "2", "true or false"},
	} {
		o := DefaultOptions()
		err := setText(&o, c[0], c[1])
		if !errors.Is(err, model.ErrInvalid) || !strings.Contains(err.Error(), c[2]) || o != DefaultOptions() {
			t.Errorf("%s=%s: error %v, options %+v", c[0], c[1], err, o)
		}
	}
	if _, err := OptionTable.Find("colour", forAll); strings.Contains(err.Error(), "mean") {
		t.Errorf("a far name got a suggestion: %v", err)
	}
	if _, err := OptionTable.Find("seed", ForSolver); err == nil || !strings.Contains(err.Error(), "belongs to cantle_problem") {
		t.Errorf("an option of another handle: %v", err)
	}
}

func TestDefaultsCanBeSetAgain(t *testing.T) {
	defaults := DefaultOptions()
	var rebuilt Options
	for _, option := range OptionTable.Entries {
		want := option.Text(&defaults)
		if err := option.SetText(&rebuilt, want); err != nil || option.Text(&rebuilt) != want {
			t.Errorf("%s: got %s and %v, want %s", option.Name, option.Text(&rebuilt), err, want)
		}
	}
}

func TestNumbersAsText(t *testing.T) {
	for value, want := range map[float64]string{-108390: "-108390", 0.1: "0.1", 1e-8: "1e-08", 1e300: "1e+300", math.Inf(1): "inf"} {
		if got := formatNumber(value); got != want {
			t.Errorf("%v is spelt %s, want %s", value, got, want)
		}
	}
}
