package textfile

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestNumberSpellings(t *testing.T) {
	for text, want := range map[string]float64{"1.": 1, ".5": 0.5, "-.5": -0.5, "+2": 2, "1.0D3": 1000, "25d-1": 2.5, "1E+2": 100,
		"Inf": math.Inf(1), "-infinity": math.Inf(-1), "1e999": math.Inf(1), "1e-999": 0, "007": 7} {
		if got, ok := ParseNumber([]byte(text)); !ok || got != want {
			t.Errorf("%s: %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "-", ".", "-.", "1..2", "1,5", "nan", "0x10", "0x1p2", "1_000", "1e", "d3", "1-2", "--1", "1d2d3"} {
		if got, ok := ParseNumber([]byte(text)); ok {
			t.Errorf("%q read as %v", text, got)
		}
	}
}

func TestNumbersAreCorrectlyRoundedAndRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		value := random.NormFloat64() * math.Pow10(random.IntN(36)-16)
		text := strconv.FormatFloat(value, 'f', random.IntN(17), 64)
		want, _ := strconv.ParseFloat(text, 64)
		if got, _ := ParseNumber([]byte(text)); got != want {
			t.Fatalf("%s read as %v", text, got)
		}
		for _, value := range []float64{value, want} {
			if got, _ := ParseNumber(AppendNumber(nil, value)); got != value {
				t.Fatalf("%v came back as %v", value, got)
			}
		}
	}
}
