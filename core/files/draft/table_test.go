package draft

import (
	"fmt"
	"strings"
	"testing"
)

func TestTableAgreesWithAMap(t *testing.T) {
	var table Table
	numbers := map[string]int{}
	for k := range 20_000 {
		name := strings.Repeat("n", k%11) + fmt.Sprint(k*k%5003)
		want, known := numbers[name]
		if !known {
			want, numbers[name] = -1, len(numbers)
		}
		if got := table.Find([]byte(name + "tail")[:len(name)]); got != want {
			t.Fatalf("%s: got %d, want %d", name, got, want)
		}
		if !known {
			table.Add([]byte(name)[:len(name):len(name)])
		}
	}
}
