// Package publicdata finds the public problems for tests. They lie in ../shared/data, beside the checkout.
package publicdata

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the first file or folder of the data that matches a pattern, such as "netlib/afiro.mps*".
// It skips the test if there is no ../shared, and fails it if ../shared has no match.
func Path(t testing.TB, pattern string) string {
	t.Helper()
	root := "."
	for !exists(filepath.Join(root, "go.mod")) {
		if here, err := filepath.Abs(root); err != nil || here == filepath.Dir(here) {
			t.Fatal("the test runs outside the checkout")
		}
		root = filepath.Join(root, "..")
	}
	shared := filepath.Join(root, "..", "shared")
	if !exists(shared) {
		t.Skipf("there is no ../shared to hold data/%s", pattern)
	}
	matches, _ := filepath.Glob(filepath.Join(shared, "data", pattern))
	if len(matches) == 0 {
		t.Fatalf("../shared has no data/%s", pattern)
	}
	return matches[0]
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
