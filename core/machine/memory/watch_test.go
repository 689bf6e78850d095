package memory

import (
	"errors"
	"runtime"
	"testing"
)

const mebibyte = 1 << 20

func watchOver(resident, mapped *room) *watch {
	return &watch{rooms: func() (room, room) { return *resident, *mapped }, untouched: map[*byte][]byte{}}
}

func refusedBy(err error) string {
	if refusal, ok := errors.AsType[*LimitError](err); ok {
		return refusal.Limit
	}
	return ""
}

func TestSmallRequestsCannotCreepPastARefusal(t *testing.T) {
	full, free := room{0, "full"}, unlimited()
	w, granted := watchOver(&full, &free), 0
	for range 40 {
		if w.admit(request{bytes: mebibyte}) == nil {
			granted += mebibyte
		}
	}
	if granted == 0 || granted > systemCheckStep {
		t.Errorf("%d bytes were granted", granted)
	}
}

func TestNothingStartsWithoutTheRuntimesReserve(t *testing.T) {
	free, mappings := unlimited(), room{0, "mappings"}
	w := watchOver(&free, &mappings)
	first, again := w.start(), w.start()
	mappings.bytes = 100 * mebibyte
	raised := w.start()
	mappings.bytes = 0
	if later := w.start(); refusedBy(first) != "mappings" || again == nil || raised != nil || later != nil {
		t.Errorf("got %v, %v, %v and %v", first, again, raised, later)
	}
}

func TestTheHeapGetsRoomForItsGarbage(t *testing.T) {
	free, mappings := unlimited(), room{3000 * mebibyte, "mappings"}
	w := watchOver(&free, &mappings)
	if err := w.admit(request{bytes: 2000 * mebibyte}); err != nil {
		t.Errorf("outside the heap: %v", err)
	}
	if err := w.admit(request{bytes: 2000 * mebibyte, onHeap: true}); refusedBy(err) != "mappings" {
		t.Errorf("on the heap: %v", err)
	}
}

func TestGarbageIsCollectedBeforeARefusal(t *testing.T) {
	tight, free := room{100 * mebibyte, "tight"}, unlimited()
	w, kept := watchOver(&tight, &free), make([]byte, 200*mebibyte)
	if err := w.admit(request{bytes: 50 * mebibyte}); refusedBy(err) != "tight" {
		t.Errorf("beside a large heap: %v", err)
	}
	runtime.KeepAlive(kept)
	if err := w.admit(request{bytes: 50 * mebibyte}); err != nil {
		t.Errorf("once that is garbage: %v", err)
	}
}

func TestForecastChecksOnlyGrowth(t *testing.T) {
	f := Forecast{Arena: NewArena(900)}
	first := f.Need(800)
	f.Arena.account.limit = 1
	if within, past := f.Need(900), f.Need(901); first != nil || within != nil || past == nil || f.Need(901) == nil {
		t.Errorf("got %v, %v and %v", first, within, past)
	}
}
