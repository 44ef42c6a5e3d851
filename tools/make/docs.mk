docs/parameters.md: $(BUILD)/spinhydro FORCE ## write the reference page of the input keys
	$(MPI_ANYWHERE) $(BUILD)/spinhydro params --markdown > $@.new
	mv $@.new $@
