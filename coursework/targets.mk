# docs/teaching.md describes these targets. The shell expands the variables, so that a path may
# hold spaces and quotes.
.PHONY: coursework grade

coursework: $(READY)
	$(BIN)/python -m coursework build $(if $(SEED),--seed="$$SEED") $(if $(OUT),--out="$$OUT")

grade: $(READY)
	$(if $(and $(BUNDLE),$(SUBMISSIONS)),,$(error Usage: make grade BUNDLE=FILE.zip SUBMISSIONS=FOLDER))
	$(BIN)/python -m coursework grade $(if $(OUT),--out="$$OUT") \
		$(if $(TIMEOUT),--timeout="$$TIMEOUT") -- "$$BUNDLE" "$$SUBMISSIONS"
