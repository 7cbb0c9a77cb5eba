package codepage

import (
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestGuess(t *testing.T) {
	for name, archives := range map[string][]string{
		"gbk":          {"说明文件.txt", "新建文件夹/图片1.jpg", "使用手册.pdf 合同.doc"},
		"shift_jis":    {"一覧表.txt", "新しいフォルダー/写真.jpg", "はじめに.txt"},
		"big5":         {"說明文件.txt", "新增資料夾/照片.jpg"},
		"euc-kr":       {"새폴더/문서.txt", "사용설명서.pdf"},
		"euc-jp":       {"はじめに.txt", "新しいファイル.txt"},
		"cp866":        {"Документы/отчет.doc", "прочти.txt"},
		"windows-1251": {"Документы/отчет.doc", "привет.txt"},
		"cp437":        {"café.txt", "Übersicht/Größe.txt", "año.doc"},
		"cp850":        {"informação.txt søren.txt"},
		"windows-1252": {"café", "Müller.txt", "résumé.pdf", "informação.txt"},
	} {
		for _, text := range archives {
			stored := testenv.Must(Lookup(name).encoding.NewEncoder().String(text))
			guess := Guess(strings.Split(stored, " "))
			if got, _ := guess.Decode(stored); got != text {
				t.Errorf("%s in %s was read as %s in %s", text, name, got, guess.Name)
			}
		}
	}
}

func TestLookup(t *testing.T) {
	for _, name := range strings.Fields("CP932 sjis Shift_JIS cp936 gb18030 cp949 cp950 latin1 cp1251 cp852 cp858 cp1047 cp1140 cp874 koi8-u macintosh iso-2022-jp") {
		if Lookup(name) == nil {
			t.Errorf("%s is unknown", name)
		}
	}
	for _, name := range []string{"", "klingon", "iso-2022-kr"} {
		if Lookup(name) != nil {
			t.Errorf("%q is taken for a page", name)
		}
	}
	if text, ok := Lookup("gbk").Decode("caf\xe9"); ok {
		t.Errorf("half a character was read as %q", text)
	}
}
