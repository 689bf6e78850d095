package solfile

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"math"
	"strings"

	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// ReadFirstStage returns the values that a file gives p's first stage. It takes what Write writes, for any sample, and
// finds the columns by name. JSON may also be {"x": […]} or a bare list, with just these values in order, or {name: value}.
func ReadFirstStage(w *task.Worker, arena *memory.Arena, path string, p *model.Problem) ([]float64, error) {
	var file text
	if _, err := textfile.Scan(w, arena, path, &file); err != nil {
		return nil, err
	}
	parse := parseJSON
	if _, extension := textfile.Extension(path); extension == ".csv" {
		parse = parseCSV
	}
	names, values, err := parse(file.Bytes())
	n := p.First.Columns()
	switch {
	case err != nil:
		return nil, textfile.Errorf(path, 0, "%v", err)
	case len(values) == 0 && n > 0:
		return nil, textfile.Errorf(path, 0, "the file has no solution x")
	case names == nil && len(values) != n:
		return nil, textfile.Errorf(path, 0, "the first stage has %d values, but the problem's has %d columns", len(values), n)
	case names != nil && len(names) != len(values):
		return nil, textfile.Errorf(path, 0, "x has %d values, but there are %d column_names", len(values), len(names))
	}
	wanted, x := p.Stream().ColumnNames(), make([]float64, n)
	var places map[string]int // made only if the columns are not the first, in order
	for j := range x {
		at, name, found := j, wanted.At(j), true
		if names != nil && (j >= len(names) || names[j] != name) {
			if places == nil {
				places = placesOf(names)
			}
			at, found = places[name]
		}
		if !found {
			return nil, textfile.Errorf(path, 0, "there is no value for column %s, one of the first stage's %d", textfile.Quote(name), n)
		} else if x[j] = values[at]; math.IsNaN(x[j]) {
			return nil, textfile.Errorf(path, 0, "the value of column %s is not a number", textfile.Quote(name))
		}
	}
	return x, nil
}

func placesOf(names []string) map[string]int {
	places := make(map[string]int, len(names))
	for k := len(names) - 1; k >= 0; k-- {
		places[names[k]] = k
	}
	return places
}

// text collects a file. A long line comes in pieces, which were cut at blanks.
type text struct {
	bytes.Buffer
	line int
}

// parsedBytes is the heap that a byte of a file may take, with what is made of it.
const parsedBytes = 8

func (t *text) Flows() bool      { return true }
func (t *text) Footprint() int64 { return parsedBytes * int64(t.Len()) }

func (t *text) Line(piece []byte, number int) error {
	if number != t.line && t.line > 0 {
		t.WriteByte('\n')
	}
	t.line = number
	t.Write(piece)
	return nil
}

// number is a JSON number, or NaN for any other value.
type number float64

func (n *number) UnmarshalJSON(text []byte) error {
	*n = number(parseNumber(text))
	return nil
}

func parseNumber(text []byte) float64 {
	if value, ok := textfile.ParseNumber(text); ok {
		return value
	}
	return math.NaN()
}

func parseJSON(text []byte) (names []string, values []float64, err error) {
	var file struct {
		X     []number `json:"x"`
		Names []string `json:"column_names"`
	}
	var byName map[string]float64
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("[")) {
		err = json.Unmarshal(text, &file.X)
	} else if err = json.Unmarshal(text, &file); file.X == nil && json.Unmarshal(text, &byName) == nil {
		for name, value := range byName {
			names, values = append(names, name), append(values, value)
		}
		return names, values, nil
	}
	if _, wrongType := errors.AsType[*json.UnmarshalTypeError](err); wrongType {
		return nil, nil, errors.New(`expected an object with a list of numbers "x", and perhaps a list of texts "column_names"`)
	} else if err != nil {
		return nil, nil, errors.New("the file is not JSON: " + err.Error())
	}
	for _, value := range file.X {
		values = append(values, float64(value))
	}
	return file.Names, values, nil
}

func parseCSV(text []byte) (names []string, values []float64, err error) {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.FieldsPerRecord = 3
	for {
		record, err := reader.Read()
		if err == io.EOF {
			return names, values, nil
		} else if err != nil {
			return nil, nil, errors.New("expected the columns kind, name and value: " + err.Error())
		} else if record[0] == "x" {
			value := parseNumber([]byte(strings.TrimSpace(record[2])))
			names, values = append(names, strings.TrimPrefix(record[1], "'")), append(values, value)
		}
	}
}
