package textfile

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// collector keeps lines, and refuses one that says "bad".
type collector struct{ lines []string }

func (c *collector) Line(text []byte, number int) error {
	if string(text) == "bad" || number != len(c.lines)+1 {
		return errors.New("a bad line")
	}
	c.lines = append(c.lines, string(text))
	return nil
}

func (c *collector) Footprint() int64 { return int64(len(c.lines)) * 100 }

func scan(t *testing.T, w *task.Worker, arena *memory.Arena, content []byte) ([]string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in")
	if err := os.WriteFile(path, content, 0o644); err != nil {
		t.Fatal(err)
	}
	var c collector
	_, err := Scan(w, arena, path, &c)
	return c.lines, err
}

func gzipped(content []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(content)
	w.Close()
	return packed.Bytes()
}

func TestEveryWayOfSavingGivesTheSameLines(t *testing.T) {
	const text = "one\n\ncafé 2\nend\n"
	encode := func(e encoding.Encoding, text string) []byte {
		encoded, _ := e.NewEncoder().Bytes([]byte(text))
		return encoded
	}
	bzipped, _ := hex.DecodeString("425a6839314159265359f3b53c1300000759140010400010002f0180200800200022000c840d0342da2c5657236e8827c5dc914e14243ced4f04c0")
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	for name, content := range map[string][]byte{
		"plain":            []byte(text),
		"no final newline": []byte(strings.TrimSuffix(text, "\n")),
		"CRLF":             []byte(crlf),
		"CR":               []byte(strings.ReplaceAll(text, "\n", "\r")),
		"BOM":              []byte("\ufeff" + text),
		"no-break space":   []byte(strings.ReplaceAll(text, " ", "\u00a0")),
		"Latin-1":          encode(charmap.ISO8859_1, text),
		"UTF-16 LE":        encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), crlf),
		"UTF-16 BE":        encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), text),
		"bare UTF-16 LE":   encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), text),
		"bare UTF-16 BE":   encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), text),
		"gzip":             gzipped([]byte(text)),
		"gzip in two":      append(gzipped([]byte(text[:2])), gzipped([]byte(text[2:]))...),
		"gzip of UTF-16":   gzipped(encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), text)),
		"bzip2":            bzipped,
	} {
		if lines, err := scan(t, task.Serial(), nil, content); err != nil || !slices.Equal(lines, []string{"one", "", "café 2", "end"}) {
			t.Errorf("%s: %q, %v", name, lines, err)
		}
	}
}

func TestLinesSurviveChunkBoundaries(t *testing.T) {
	// The first line's length puts the boundary before, inside and after its CRLF.
	for k, threads := range []int{1, 2, 5, 2} {
		want := []string{strings.Repeat("x", chunkSize-2+k), strings.Repeat("y", MaxLine)}
		for i := range 40_000 {
			want = append(want, fmt.Sprint("line ", i))
		}
		pool := task.NewPool(threads)
		got, err := scan(t, pool.Main(), nil, []byte(strings.Join(want, "\r\n")))
		pool.Close()
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("shift %d: %d lines, %v", k, len(got), err)
		}
	}
}

func TestBadContentIsAFormatError(t *testing.T) {
	packed := gzipped([]byte(strings.Repeat("a line\n", 100)))
	flipped := slices.Clone(packed)
	flipped[len(flipped)-5] ^= 1
	for want, content := range map[string][]byte{
		"in:3: a bad line":                          []byte("a\r\n\r\nbad\r\n"),
		"in:2: the line is longer than the limit":   []byte("a\n" + strings.Repeat("x", MaxLine+1) + "\n"),
		"damaged or cut short: unexpected EOF":      packed[:len(packed)-3],
		"damaged or cut short: gzip: invalid check": flipped,
		"compressed twice":                          gzipped(packed),
		"a zip archive":                             []byte("PK\x03\x04...."),
		"not text":                                  []byte("\x7fELF\x02\x01\x01\x00\x00"),
	} {
		_, err := scan(t, task.Serial(), nil, content)
		if _, ok := errors.AsType[*FormatError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRunawayExpansionIsRefused(t *testing.T) {
	for _, c := range []struct {
		packed, expanded int64
		refused          bool
	}{{1, freeExpanded - 1, false}, {1, freeExpanded, true}, {1 << 20, 400 << 20, false}, {1 << 20, 500 << 20, true}, {1 << 40, maxExpanded, true}} {
		e := expander{stream: strings.NewReader("x"), packed: &counter{bytes: c.packed}, bytes: c.expanded}
		if _, err := io.ReadAll(&e); (err != nil) != c.refused {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestOtherFailuresKeepTheirTypes(t *testing.T) {
	for _, path := range []string{filepath.Join(t.TempDir(), "absent"), t.TempDir()} {
		_, err := Scan(task.Serial(), nil, path, &collector{})
		if _, ok := errors.AsType[*fs.PathError](err); !ok {
			t.Errorf("%s: %v", path, err)
		}
	}
	many := bytes.Repeat([]byte("line\n"), 200_000)
	lines, err := scan(t, task.Serial(), memory.NewArena(1<<20), many)
	if _, ok := errors.AsType[*memory.LimitError](err); !ok || len(lines) > 100_000 {
		t.Errorf("memory limit: %d lines, %v", len(lines), err)
	}
	pool := task.NewPool(1)
	pool.Stop(task.ErrInterrupted)
	if lines, err := scan(t, pool.Main(), nil, many); err != task.ErrInterrupted || len(lines) > 100_000 {
		t.Errorf("interrupt: %d lines, %v", len(lines), err)
	}
}
