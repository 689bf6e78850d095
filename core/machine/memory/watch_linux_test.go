//go:build !race

package memory

import "testing"

func TestUntouchedPagesCountAsTaken(t *testing.T) {
	const size = 64 * mebibyte
	region, err := mapZeroed(size)
	if err != nil {
		t.Fatal(err)
	}
	defer unmap(region)
	resident, free := room{2 * size, "resident"}, unlimited()
	w := watchOver(&resident, &free)
	w.add(region)
	if err := w.admit(request{bytes: size + mebibyte}); refusedBy(err) != "resident" {
		t.Errorf("with the region's pages it does not fit: %v", err)
	}
	if err := w.admit(request{bytes: size / 2}); err != nil || absent(region) != size {
		t.Errorf("%v; a lone process touched %d bytes", err, size-absent(region))
	}
	if err := w.admit(request{bytes: size / 2, ranks: 2}); err != nil || absent(region) != 0 {
		t.Errorf("%v; %d bytes stay hidden from the other rank", err, absent(region))
	}
}
