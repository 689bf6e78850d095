package naming

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"cantle/core/model"
)

// EncodedNote is the text of the comment by which a file says that its names are encoded.
const EncodedNote = "cantle: names are percent-encoded"

// Rules says which names a format cannot hold.
type Rules struct {
	Awkward     func(r rune) bool      // no name may hold r
	StartsBadly func(name string) bool // the name would be taken for something else, unless its first character is encoded
}

// Invisible reports whether r is a blank, a control character or no character at all.
func Invisible(r rune) bool {
	return r <= ' ' || r > '~' && (r == utf8.RuneError || unicode.IsSpace(r) || unicode.IsControl(r))
}

func (r Rules) forbid(name string) bool {
	return r.StartsBadly(name) || strings.ContainsFunc(name, r.Awkward)
}

func (r Rules) encode(name string) string {
	if !r.forbid(name) && !strings.Contains(name, "%") {
		return name
	}
	var encoded []byte
	for at := 0; at < len(name); {
		c, size := utf8.DecodeRuneInString(name[at:])
		escape := r.Awkward(c) || c == '%' || at == 0 && r.StartsBadly(name)
		for _, b := range []byte(name[at : at+size]) {
			if escape {
				encoded = fmt.Appendf(encoded, "%%%02X", b)
			} else {
				encoded = append(encoded, b)
			}
		}
		at += size
	}
	return string(encoded)
}

// Decode restores the names of a problem whose file carries EncodedNote.
func Decode(p *model.Problem) {
	p.ObjectiveName = decode(p.ObjectiveName)
	for _, names := range [][]string{p.First.ColumnNames, p.First.RowNames} {
		for k, name := range names {
			names[k] = decode(name)
		}
	}
}

// decode leaves a name as it is unless it is a proper encoding.
func decode(name string) string {
	if !strings.Contains(name, "%") {
		return name
	}
	decoded := make([]byte, 0, len(name))
	for at := 0; at < len(name); at++ {
		b := name[at]
		if b == '%' {
			code, err := strconv.ParseUint(name[at+1:min(at+3, len(name))], 16, 8)
			if at += 2; err != nil || at >= len(name) {
				return name
			}
			b = byte(code)
		}
		decoded = append(decoded, b)
	}
	return string(decoded)
}
