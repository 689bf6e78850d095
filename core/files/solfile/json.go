package solfile

import (
	"bufio"
	"encoding/json"
	"math"

	"cantle/core/files/textfile"
	"cantle/core/model"
)

// writeJSON writes one object, a key a line. Arrays are streamed, since they may be far larger
// as text than memory allows.
func writeJSON(out *bufio.Writer, p *model.Problem, r *Result, vectors []vector) {
	text := appendString([]byte("{\n  \"name\": "), []byte(p.Name))
	text = appendString(append(text, ",\n  \"status\": "...), []byte(r.Status.String()))
	put(out, appendJSONNumber(append(text, ",\n  \"objective\": "...), r.Objective))
	for _, v := range vectors {
		if len(v.values) > 0 || !v.optional {
			writeArray(out, v.key, len(v.values), func(text []byte, k int) []byte { return appendJSONNumber(text, v.values[k]) })
		}
	}
	if len(r.Objectives) > 0 {
		writeArray(out, "scenario_objectives", len(r.Objectives), func(text []byte, k int) []byte { return appendJSONNumber(text, r.Objectives[k]) })
	}
	if len(r.Statuses) > 0 {
		writeArray(out, "scenario_statuses", len(r.Statuses), func(text []byte, k int) []byte {
			return appendString(text, []byte(model.Status(r.Statuses[k]).String()))
		})
	}
	writeNames(out, "column_names", p.ColumnNames())
	writeNames(out, "row_names", p.RowNames())
	put(out, []byte("\n}\n"))
}

func writeNames(out *bufio.Writer, key string, names model.Names) {
	var name []byte
	writeArray(out, key, names.Len(), func(text []byte, k int) []byte {
		name = names.Append(name[:0], k)
		return appendString(text, name)
	})
}

func writeArray(out *bufio.Writer, key string, length int, appendElement func(text []byte, k int) []byte) {
	put(out, []byte(",\n  \""+key+"\": ["))
	for k := range length {
		text := out.AvailableBuffer()
		if k > 0 {
			text = append(text, ", "...)
		}
		if !put(out, appendElement(text, k)) {
			return
		}
	}
	put(out, []byte("]"))
}

// appendJSONNumber writes null for the values that JSON lacks.
func appendJSONNumber(text []byte, value float64) []byte {
	if math.IsInf(value, 0) || math.IsNaN(value) {
		return append(text, "null"...)
	}
	return textfile.AppendNumber(text, value)
}

func appendString(text, s []byte) []byte {
	for _, b := range s {
		if b < ' ' || b > '~' || b == '"' || b == '\\' {
			quoted, _ := json.Marshal(string(s)) // a string cannot fail
			return append(text, quoted...)
		}
	}
	return append(append(append(text, '"'), s...), '"')
}
