package memory

import (
	"errors"
	"math"
	"strings"
	"testing"
	"unsafe"
)

func try[T Element](a *Arena, n int) (v []T, err error) {
	defer Recover(&err)
	return Make[T](a, n), nil
}

func TestArraysAreZeroAlignedAndApart(t *testing.T) {
	a := NewArena(0)
	defer a.Release()
	var arrays [][]int32
	for n := 1; n < 3<<20; n = 3*n + 1 {
		v := Make[int32](a, n)
		if len(v) != n || uintptr(unsafe.Pointer(&v[0]))%alignment != 0 {
			t.Fatalf("%d elements at %p for %d", len(v), &v[0], n)
		}
		for k := range v {
			if v[k] != 0 {
				t.Fatalf("element %d of %d is %d", k, n, v[k])
			}
			v[k] = int32(n)
		}
		arrays = append(arrays, v)
	}
	for _, v := range arrays {
		if v[0] != int32(len(v)) || v[len(v)-1] != int32(len(v)) {
			t.Errorf("the array of %d elements was overwritten", len(v))
		}
	}
}

func TestRelativesShareOneLimit(t *testing.T) {
	a := NewArena(10 << 20)
	defer a.Release()
	child, detached := a.Child(), a.Detached()
	kept := Make[float64](detached, 1<<17)
	Make[float64](child, 1<<20)
	var limit *LimitError
	if _, err := try[float64](a, 1<<18); !errors.As(err, &limit) || limit.Limit != "memory_limit" || a.Check(2<<20) == nil {
		t.Fatalf("over the limit: %v", err)
	}
	child.Release()
	if _, err := try[float64](a, 1<<18); err != nil || a.Peak() < 9<<20 {
		t.Fatalf("after a release: %v, peak %d", err, a.Peak())
	}
	a.Release()
	kept[len(kept)-1] = 1 // a fault if it had gone with a
	detached.Release()
	if a.account.used != 0 {
		t.Errorf("%d bytes are still counted", a.account.used)
	}
}

func TestRecoverPassesOtherPanicsOn(t *testing.T) {
	defer func() {
		if value := recover(); value != "other" {
			t.Errorf("recovered %v", value)
		}
	}()
	var err error
	defer Recover(&err)
	panic("other")
}

func TestACountBeyond32BitsIsRefusedByName(t *testing.T) {
	require := func(count int) (err error) {
		defer Recover(&err)
		RequireIndex(count, "tiles")
		return nil
	}
	if err := require(math.MaxInt32); err != nil {
		t.Errorf("the largest count: %v", err)
	}
	if err := require(math.MaxInt32 + 1); err == nil || !strings.Contains(err.Error(), "more than 2147483647 tiles") {
		t.Errorf("one more: %v", err)
	}
}
