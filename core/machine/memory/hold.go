package memory

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"unsafe"
)

// Hold counts against the limit, until a is released, all memory that value keeps alive and that is
// neither on a's budget already nor reached from borrowed. Pointers in opaque are not followed.
// Nothing may be writing to what is reached.
func (a *Arena) Hold(value, borrowed any, opaque ...any) error {
	f := footprint{seen: map[extent]bool{}}
	for _, pointer := range opaque {
		v := reflect.ValueOf(pointer)
		f.first(v.UnsafePointer(), v.Type().Elem().Size())
	}
	a.account.mutex.Lock()
	defer a.account.mutex.Unlock()
	for start, bytes := range a.account.regions {
		f.first(unsafe.Pointer(start), uintptr(bytes))
	}
	f.walk(reflect.ValueOf(borrowed))
	before := f.bytes()
	f.walk(reflect.ValueOf(value))
	bytes := f.bytes() - before
	if err := a.account.checkLimit(bytes); err != nil {
		return err
	}
	a.held += bytes
	a.account.add(bytes)
	return nil
}

// extent is a range of addresses.
type extent struct{ from, to uintptr }

// footprint is the memory that some values reach. Its extents may overlap.
type footprint struct {
	seen    map[extent]bool
	entries int64 // the bytes in maps, which have no address
}

// first notes an extent, and reports whether it is new.
func (f *footprint) first(start unsafe.Pointer, bytes uintptr) bool {
	e := extent{uintptr(start), uintptr(start) + bytes}
	known := f.seen[e]
	f.seen[e] = true
	return !known
}

func (f *footprint) walk(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() && v.Type() != reflect.TypeFor[*Arena]() && f.first(v.UnsafePointer(), v.Type().Elem().Size()) {
			f.walk(v.Elem())
		}
	case reflect.Interface:
		f.walk(v.Elem())
	case reflect.Struct:
		for k := range v.NumField() {
			f.walk(v.Field(k))
		}
	case reflect.Slice, reflect.Array:
		element := v.Type().Elem()
		known := v.Kind() == reflect.Slice && !f.first(v.UnsafePointer(), uintptr(v.Cap())*element.Size())
		if !known && !isPlain(element) {
			for k := range v.Len() {
				f.walk(v.Index(k))
			}
		}
	case reflect.Map:
		for entry := v.MapRange(); entry.Next(); f.walk(entry.Value()) {
			f.entries += int64(v.Type().Key().Size() + v.Type().Elem().Size())
		}
	}
}

// isPlain reports whether t holds numbers alone.
func isPlain(t reflect.Type) bool {
	for k := 0; t.Kind() == reflect.Struct && k < t.NumField(); k++ {
		if !isPlain(t.Field(k).Type) {
			return false
		}
	}
	return t.Kind() <= reflect.Complex128 || t.Kind() == reflect.Struct || t.Kind() == reflect.Array && isPlain(t.Elem())
}

func (f *footprint) bytes() int64 {
	total, end := f.entries, uintptr(0)
	for _, e := range slices.SortedFunc(maps.Keys(f.seen), func(a, b extent) int { return cmp.Compare(a.from, b.from) }) {
		total, end = total+int64(max(e.to, end)-max(e.from, end)), max(e.to, end)
	}
	return total
}
