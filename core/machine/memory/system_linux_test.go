package memory

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestMoreThanTheMachineHasIsRefused(t *testing.T) {
	for _, a := range []*Arena{nil, NewArena(0)} {
		for _, n := range []int{1 << 45, 1 << 62} {
			if _, err := try[float64](a, n); !errors.As(err, new(*LimitError)) {
				t.Errorf("%d elements: %v", n, err)
			}
		}
	}
}

func TestPopulateChangesNothing(t *testing.T) {
	a := NewArena(0)
	defer a.Release()
	v := Make[uint8](a, 1<<20)
	v[0], v[len(v)-1] = 3, 4
	if populate(a.regions[0]); v[0] != 3 || v[len(v)-1] != 4 || v[1<<19] != 0 {
		t.Error("the region changed")
	}
}

func TestControlGroups(t *testing.T) {
	mount := t.TempDir()
	for name, text := range map[string]string{
		"job/memory.max": "1000\n", "job/memory.current": "700\n", "job/memory.stat": "anon 400\ninactive_file 200\nactive_file 100\n",
		"job/step/memory.max":              "max\n",
		"memory/old/memory.limit_in_bytes": "500\n", "memory/old/memory.usage_in_bytes": "450\n",
	} {
		path := filepath.Join(mount, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	for membership, want := range map[string]int64{"0::/job/step\n": 600, "4:cpu:/job\n5:memory:/old\n": 50, "0::/free\n": -1} {
		if room, limited := cgroupRoom(mount, membership); limited != (want >= 0) || (limited && room != want) {
			t.Errorf("%q: room %d, limited %v", membership, room, limited)
		}
	}
}
