package mps

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"cantle/core/files/textfile"
)

// maxFields is more than any line of data has. The rest of a longer line is a comment or an error.
const maxFields = 16

// fixedFields are the character positions of fixed format. Numbers may overrun into the gap
// that follows them; what lies past the last field is a card's sequence number.
var fixedFields = [...]struct{ start, end int }{{1, 3}, {4, 12}, {14, 22}, {24, 38}, {39, 47}, {49, 72}}

// errNotNumber shows that a line's names were understood, so that it is no comment.
var errNotNumber = errors.New("is not a number")

// Splitter cuts lines into fields, and tells fixed format from free as it goes. The two agree
// unless a name holds a space, so a line is cut at blanks first, and by position only if it
// makes no sense that way. Once that has happened, position is tried first.
type Splitter struct {
	free, fixed [maxFields][]byte
	spaced      bool
}

// Apply passes the readings of a line to accept until one succeeds: all fields, those before
// each possible comment, and those of fixed format. If none does, it returns the error of the
// likeliest. A failing accept must change nothing. Blank lines and comments are skipped.
func (s *Splitter) Apply(line []byte, accept func(fields [][]byte) error) error {
	fields := s.splitFree(line)
	if len(fields) == 0 || line[0] == '*' || len(fields[0]) == 1 && opensComment(fields[0]) {
		return nil
	}
	if s.spaced {
		if fixed := s.splitFixed(line); fixed != nil && !slices.EqualFunc(fixed, fields, bytes.Equal) {
			err := accept(fixed)
			if err != nil && acceptUncommented(fields, accept) == nil {
				return nil
			}
			return err
		}
	}
	err := acceptUncommented(fields, accept)
	if err != nil {
		if fixed := s.splitFixed(line); fixed != nil && accept(fixed) == nil {
			s.spaced = true
			return nil
		}
	}
	return err
}

// acceptUncommented takes $, * and # for the start of a comment only where they cannot start a name.
func acceptUncommented(fields [][]byte, accept func([][]byte) error) error {
	err := accept(fields)
	if err == nil {
		return nil
	}
	for k := 1; k < len(fields); k++ {
		if opensComment(fields[k]) && accept(fields[:k]) == nil {
			return nil
		}
	}
	if opensComment(fields[0]) && !IsNumber(fields[len(fields)-1]) && !errors.Is(err, errNotNumber) {
		return nil
	}
	return err
}

func opensComment(field []byte) bool { return field[0] == '$' || field[0] == '*' || field[0] == '#' }

// splitFree cuts at blanks. Control characters, such as a final Ctrl-Z, count as blanks.
func (s *Splitter) splitFree(line []byte) [][]byte {
	count := 0
	for i := 0; count < maxFields; count++ {
		for i < len(line) && line[i] <= ' ' {
			i++
		}
		if i >= len(line) {
			break
		}
		start := i
		for i < len(line) && line[i] > ' ' {
			i++
		}
		s.free[count] = line[start:i]
	}
	return s.free[:count]
}

// splitFixed returns the fields that are not blank, or nil if the line is not in fixed format.
func (s *Splitter) splitFixed(line []byte) [][]byte {
	if bytes.IndexByte(line, '\t') >= 0 {
		return nil
	}
	fields, position := s.fixed[:0], 0
	take := func(end int) []byte {
		size := 0
		for ; position < end && size < len(line); position++ {
			_, width := utf8.DecodeRune(line[size:])
			size += width
		}
		taken := line[:size]
		line = line[size:]
		return bytes.TrimFunc(taken, func(r rune) bool { return r <= ' ' })
	}
	for k, span := range fixedFields {
		if len(take(span.start)) > 0 {
			return nil
		}
		field := take(span.end)
		if len(field) == 0 {
			continue
		}
		if (k == 2 || k == 4) && field[0] == '$' {
			break
		}
		fields = append(fields, field)
	}
	if len(fields) == 0 {
		return nil
	}
	return fields
}

// Keyword returns a field in upper case.
func Keyword(field []byte) string { return string(bytes.ToUpper(field)) }

// Join returns fields as one name.
func Join(fields [][]byte) string { return string(bytes.Join(fields, []byte(" "))) }

// IsNumber reports whether Number would succeed.
func IsNumber(field []byte) bool {
	_, ok := textfile.ParseNumber(field)
	return ok
}

// Number reads a field that may be infinite.
func Number(field []byte) (float64, error) {
	value, ok := textfile.ParseNumber(field)
	if !ok {
		return 0, fmt.Errorf("%s %w", textfile.Quote(field), errNotNumber)
	}
	return value, nil
}

// Finite reads a field that may not be infinite.
func Finite(field []byte) (float64, error) {
	value, err := Number(field)
	if math.IsInf(value, 0) {
		return 0, fmt.Errorf("%s is infinite, where a finite number is needed", textfile.Quote(field))
	}
	return value, err
}

// Uncommented returns the fields before a comment, for a line that would accept any number of them.
func Uncommented(fields [][]byte) [][]byte {
	if k := slices.IndexFunc(fields[1:], opensComment); k >= 0 {
		return fields[:k+1]
	}
	return fields
}
