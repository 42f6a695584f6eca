            <button id="optxlExample$name" label="$label" tag="$name.xlsx" onAction="OptxlRibbon"/>
